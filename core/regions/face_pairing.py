"""Which two faces are paired, which landmarks are theirs, and how far to trust the result."""

import numpy as np
from scipy.spatial import KDTree

from ..anatomy.face_search import nose_relief
from ..anatomy.head import FACE, FACE_RADIUS, Head, head_at
from ..anatomy.roles import Role
from ..arrays import Bools, Floats, Ints, bell, length
from ..geometry.rotations import nearest_rotation
from ..geometry.triangles import interpolate, positions_in, vertex_normals
from ..shape.preparation import PreparedShape
from . import region_fit
from .heads import HeadMap, map_heads
from .kernel_icp import Registration
from .region_fit import Placed, RegionFit

# In head coordinates.
ON_FACE, SAME_SPOT = 1.7, 0.6  # A landmark is this near the face's middle, and its two ends.
DOWN_THE_NECK, NECK_FROM, NECK_TO = np.array([0, -0.94, -0.34]), 1.4, 2.2  # From the face.
OFF_SOURCE = 0.3  # Skin that the fit leaves this far off has no counterpart in the source's head.
REAL_NOSE = 0.1
ENOUGH_LANDMARKS = 5
UNLIKE_FIT, UNLIKE_LAYOUT = 0.13, 0.45  # A misfit and a strain at which a face is as likely wrong.


def are_on_faces(source: PreparedShape, target: PreparedShape, landmarks: Ints) -> Bools:
    """(k,) the landmarks that steer the faces alone, since they tell nothing new of the body."""
    if len(landmarks) == 0 or not (source.head and target.head):
        return np.zeros(len(landmarks), bool)
    theirs, own = _ends(source.head, target.head, landmarks)
    return (length(own - FACE) < ON_FACE) & (length(own - theirs) < SAME_SPOT)


def fit_faces(
    source: PreparedShape, target: PreparedShape, landmarks: Ints, points: Floats
) -> RegionFit | None:
    """`points` (m, 3) are where the body's map puts the target's clean vertices."""
    if (heads := _heads(source, target, landmarks, points)) is None:
        return None
    fixed, moving = heads
    goals, own = _ends(fixed, moving, landmarks)
    is_on_face = length(own - FACE) < ON_FACE
    if (length(own - goals)[is_on_face] > 2 * SAME_SPOT).any():
        return None  # The user wants this face elsewhere.
    skin = positions_in(moving.site.vertices, len(moving.points))
    marked = skin[moving.mesh.vertex_of_input[landmarks[:, 1]]]
    is_used = (marked >= 0) & (length(own - goals) < 2 * SAME_SPOT)
    shared = fixed.openings.keys() & moving.openings.keys()
    has_noses = min(nose_relief(head.site.view) for head in heads) > REAL_NOSE
    if not (shared or has_noses or is_used.sum() >= 3):
        return None
    found = map_heads(fixed, moving, marked[is_used], goals[is_used])
    return _as_fit(
        source,
        target,
        fixed,
        moving,
        found,
        points,
        face_confidence(found.registration, int(is_used.sum())) if shared else None,
    )


def _ends(source: Head, target: Head, landmarks: Ints) -> list[Floats]:
    heads = zip((source, target), landmarks.T, strict=True)
    return [head.points[head.mesh.vertex_of_input[inputs]] for head, inputs in heads]


def _heads(
    source: PreparedShape, target: PreparedShape, landmarks: Ints, points: Floats
) -> tuple[Head, Head] | None:
    """A face that was not found by itself is looked for where the other one maps."""
    fixed, moving = source.head, target.head
    if fixed and not moving:
        inputs = target.clean.input_vertex
        places = fixed.located(points * source.clean.size + source.clean.center)
        marks = fixed.located(source.mesh.vertices[landmarks[:, 0]])
        mesh = target.modeled
        moving = head_at(mesh, mesh.vertex_of_input[landmarks[:, 1]], marks)
        moving = moving or head_at(mesh, mesh.vertex_of_input[inputs], places)
    elif moving and not fixed:
        places = moving.located(target.mesh.vertices[target.clean.input_vertex])
        near = np.flatnonzero(length(places - FACE) < FACE_RADIUS)
        inputs = source.clean.input_vertex[KDTree(source.clean.vertices).query(points[near])[1]]
        marks = moving.located(target.mesh.vertices[landmarks[:, 1]])
        mesh = source.modeled
        fixed = head_at(mesh, mesh.vertex_of_input[landmarks[:, 0]], marks)
        fixed = fixed or head_at(mesh, mesh.vertex_of_input[inputs], places[near])
    return (fixed, moving) if fixed and moving else None


def face_confidence(fit: Registration, landmark_count: int) -> float:
    """A layout that is unlike the source's may have been misread, unless the user has marked it."""
    unmarked = bell(landmark_count, ENOUGH_LANDMARKS)
    return float(0.99 * bell(fit.misfit, UNLIKE_FIT) * bell(fit.strain * unmarked, UNLIKE_LAYOUT))


def _as_fit(
    source: PreparedShape,
    target: PreparedShape,
    fixed: Head,
    moving: Head,
    found: HeadMap,
    body_points: Floats,
    confidence: float | None,
) -> RegionFit:
    row_of = positions_in(found.vertices, len(moving.points))[moving.mesh.vertex_of_input]
    own, corners = moving.points[found.vertices], fixed.mesh.faces[found.face]
    share = np.interp((own - FACE) @ DOWN_THE_NECK, (NECK_FROM, NECK_TO), (1, 0))
    share *= bell(found.gaps, OFF_SOURCE)
    is_part = (length(own - FACE) < FACE_RADIUS) | (moving.roles[found.vertices] != Role.SKIN)
    is_part |= np.isin(found.vertices, moving.site.vertices[moving.inside > 0])
    share[is_part | (share > 0.95)] = 1

    inputs = np.flatnonzero((row_of >= 0) & (share[row_of] == 1))
    exact = fixed.mesh.on_input(found.face[row_of[inputs]], found.weights[row_of[inputs]])
    vertices = np.flatnonzero(row_of[target.clean.input_vertex] >= 0)
    rows = row_of[target.clean.input_vertex[vertices]]
    table = np.hstack([fixed.points, vertex_normals(fixed.mesh.vertices, fixed.mesh.faces)])
    points, normals = np.hsplit(interpolate(table, corners[rows], found.weights[rows]), 2)
    points = source.clean.to_clean(fixed.placed(points)) - body_points[vertices]
    points = body_points[vertices] + share[rows, None] * points
    placed = Placed(inputs, *exact)
    turn = nearest_rotation(
        moving.site.matrix @ found.registration.warp.matrix @ fixed.site.matrix.T
    )
    return RegionFit(
        region_fit.FACE,
        confidence,
        vertices,
        points,
        normals,
        turn,
        share[rows],
        is_part[rows],
        placed,
    )
