"""Which two faces are paired, which landmarks are theirs, and how far to trust the result."""

import numpy as np
from scipy.spatial import KDTree

from ..anatomy.face_search import nose_relief
from ..anatomy.head import FACE, FACE_RADIUS, Head, head_at
from ..arrays import Bools, Floats, Ints, bell, length
from ..geometry.sampling import even_seeds
from ..geometry.triangles import positions_in, vertex_areas
from ..shape.preparation import PreparedShape
from .heads import Guides, map_heads
from .kernel_icp import LANDMARK_WEIGHT, Registration
from .neck_blend import blended_with_body, with_what_it_wears
from .region_fit import RegionFit

# In head coordinates.
ON_FACE, SAME_SPOT = 1.7, 0.6  # A landmark is this near the face's middle, and its two ends.
REAL_NOSE = 0.1
# The body's map guides the skull if it misses lids and lips by less than the one, and keeps the
# skull to itself if by less than the other.
USABLE, CLOSE = 0.25, 0.06
LOST = 1.0  # With a greater miss, it is of no use for the hair either.
GUIDES, GUIDE_WEIGHT = 80, 0.05
ENOUGH_LANDMARKS, HOPELESS = 5, 0.2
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
    on_source = (points * source.clean.size + source.clean.center)[target.clean.vertex_of_input]
    if (heads := _heads(source, target, landmarks, on_source)) is None:
        return None
    fixed, moving = heads
    goals, own = _ends(fixed, moving, landmarks)
    is_near = length(own - goals) < 2 * SAME_SPOT
    if (~is_near & (length(own - FACE) < ON_FACE)).any():
        return None  # The user wants this face elsewhere.
    skin = positions_in(moving.site.vertices, len(moving.points))
    marked = skin[moving.mesh.vertex_of_input[landmarks[:, 1]]]
    marked, goals = marked[is_used := is_near & (marked >= 0)], goals[is_used]
    shared = sorted(fixed.openings.keys() & moving.openings.keys())
    has_noses = min(nose_relief(head.site.view) for head in heads) > REAL_NOSE
    if not (shared or has_noses or len(marked) >= 3):
        return None

    places = fixed.located(on_source[moving.mesh.input_vertex[moving.site.vertices]])
    miss, skull = _miss(fixed, moving, shared, places), _skull_samples(moving)
    weights = np.repeat(
        [LANDMARK_WEIGHT, GUIDE_WEIGHT * bell(miss, USABLE)], [len(marked), len(skull)]
    )
    guides = Guides(np.append(marked, skull), np.vstack([goals, places[skull]]), weights)
    found = map_heads(fixed, moving, guides)
    confidence = face_confidence(found.registration, len(marked))
    fit = blended_with_body(source, target, heads, found, points, float(bell(miss, CLOSE)))
    if confidence < HOPELESS and not (source.head and target.head):  # One may be no face at all.
        fit = fit._replace(points=points[fit.vertices], share=0 * fit.share, exact=None)
    elif miss > LOST:
        fit = with_what_it_wears(source, target, heads, fit)
    return fit._replace(confidence=confidence if shared else None)


def face_confidence(fit: Registration, landmark_count: int) -> float:
    """A layout that is unlike the source's may have been misread, unless the user has marked it."""
    unmarked = bell(landmark_count, ENOUGH_LANDMARKS)
    return float(0.99 * bell(fit.misfit, UNLIKE_FIT) * bell(fit.strain * unmarked, UNLIKE_LAYOUT))


def _ends(source: Head, target: Head, landmarks: Ints) -> list[Floats]:
    heads = zip((source, target), landmarks.T, strict=True)
    return [head.points[head.mesh.vertex_of_input[inputs]] for head, inputs in heads]


def _heads(
    source: PreparedShape, target: PreparedShape, landmarks: Ints, on_source: Floats
) -> tuple[Head, Head] | None:
    """A face that was not found by itself is looked for where the other one maps."""
    fixed, moving = source.head, target.head
    if fixed and not moving:
        marks = landmarks[:, 1], fixed.located(source.mesh.vertices[landmarks[:, 0]])
        moving = _first_head(target, marks, (np.arange(len(on_source)), fixed.located(on_source)))
    elif moving and not fixed:
        places = moving.located(target.mesh.vertices)
        near = np.flatnonzero(length(places - FACE) < FACE_RADIUS)
        partners = KDTree(source.mesh.vertices, balanced_tree=False).query(on_source[near])[1]
        fixed = _first_head(
            source, (landmarks[:, 0], places[landmarks[:, 1]]), (partners, places[near])
        )
    return (fixed, moving) if fixed and moving else None


def _first_head(shape: PreparedShape, *clues: tuple[Ints, Floats]) -> Head | None:
    """Each clue has input vertices, and their places in head coordinates."""
    mesh = shape.modeled
    found = (head_at(mesh, mesh.vertex_of_input[inputs], places) for inputs, places in clues)
    return next(filter(None, found), None)


def _miss(fixed: Head, moving: Head, openings: list[str], places: Floats) -> float:
    """How far from the source's rims a map puts the target's, whose skin it has at `places`."""
    theirs = fixed.site.view.points
    misses = [
        moving.openings[name].rims(places) - fixed.openings[name].rims(theirs) for name in openings
    ]
    return float(length(np.array(misses)).mean()) if openings else CLOSE


def _skull_samples(head: Head) -> Ints:
    view, is_beyond = head.site.view, head.from_face[head.site.vertices] > FACE_RADIUS
    areas = vertex_areas(view.points, view.faces) * is_beyond * (head.inside == 0)
    return even_seeds(view.points, areas, GUIDES) if areas.any() else np.empty(0, np.int64)
