"""From a map between the working surfaces to a point on the source for every input vertex."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, dot, group_means
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import nearest_rotations
from ..geometry.triangles import interpolate, vertex_areas
from ..shape import PreparedShape
from ..surface.cleaning import BODY, CleanMesh
from .deformation import turned

SHEET_WEIGHT = 0.01  # Normals, as a length, keep a point on its own side where limbs touch.
PART_WEIGHT = 100.0  # Puts parts so far apart in the search that none is taken for another.
COUNTERPART_REACH = 0.04  # Beyond a loose part's own radius.
COUNTERPART_RATIO = 2.5  # The most by which the radii of counterparts may differ.
RIGID_BELOW = 0.04  # A loose part of a smaller radius, like an eye, turns as one piece.


def place(
    source: PreparedShape, target: PreparedShape, partners: Ints, moved: Floats, turns: Floats
) -> tuple[Ints, Floats]:
    """A source input triangle (n,) and weights (n, 3) for each of the target's input vertices.

    Each working vertex of the target has `moved` (w, 3) to near one of the source's, its entry in
    `partners` (w,), and made `turns` (w, 3, 3) on the way.
    """
    ours, theirs = source.surface, target.surface
    normals = source.descriptors.fine.normals
    working = SurfaceLocator(ours.vertices, ours.faces)
    triangle, weights = working.walk(moved, working.face_at(partners))
    landed = interpolate(np.hstack([ours.vertices, normals]), ours.faces[triangle], weights)

    # What the working surface leaves out (detail, loose parts) rides on it, turned with it.
    rotations = theirs.carry(turns)
    detail = target.clean.vertices * theirs.scale - theirs.carry(theirs.vertices)
    points = (theirs.carry(landed[:, :3]) + turned(detail, rotations)) / ours.scale
    part = _move_to_counterparts(source.clean, target.clean, points, rotations)

    our_keys = _keys(ours.carry(normals), source.clean.part)
    locator = SurfaceLocator(source.clean.vertices, source.clean.faces, our_keys)
    found = locator.closest(points, _keys(theirs.carry(landed[:, 3:]), part), quick=True)
    triangle, weights = source.clean.on_input(*found)
    inputs = target.clean.vertex_of_input
    return triangle[inputs], weights.take(inputs, axis=0)


def _keys(normals: Floats, part: Ints) -> Floats:
    return np.column_stack([SHEET_WEIGHT * normals * (part == BODY)[:, None], PART_WEIGHT * part])


def _move_to_counterparts(
    source: CleanMesh, target: CleanMesh, points: Floats, rotations: Floats
) -> Ints:
    """Move loose parts' `points` onto their counterparts; return each point's source part."""
    if source.part.max() == BODY or target.part.max() == BODY:
        return np.full(len(points), BODY)
    _, _, _, our_centers, our_radii = _loose_parts(source, source.vertices)
    members, label, areas, centers, _ = _loose_parts(target, points)
    _, _, _, rest_centers, radii = _loose_parts(target, target.vertices)

    tree = KDTree(np.column_stack([our_centers, our_radii]))
    distance, partner = tree.query(np.column_stack([centers, radii]))
    growth = our_radii[partner] / radii
    paired = (distance < COUNTERPART_REACH + radii) & (
        np.abs(np.log(growth)) < np.log(COUNTERPART_RATIO)
    )

    turns = group_means(label, rotations[members].reshape(-1, 9), areas, len(radii))
    turns = nearest_rotations(turns.reshape(-1, 3, 3)) * growth[:, None, None]
    rigid = turned(target.vertices[members] - rest_centers[label], turns[label])
    rigid += our_centers[partner[label]]
    moved = (paired & (radii < RIGID_BELOW))[label]
    points[members[moved]] = rigid[moved]
    part = np.full(len(points), BODY)
    part[members] = np.where(paired, partner + 1, BODY)[label]
    return part


def _loose_parts(mesh: CleanMesh, points: Floats) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """The loose vertices with their parts (from 0) and areas; each part's center and radius."""
    members = np.flatnonzero(mesh.part > BODY)
    label, count = mesh.part[members] - 1, mesh.part.max()
    loose_faces = mesh.faces[mesh.part[mesh.faces[:, 0]] > BODY]
    areas = vertex_areas(mesh.vertices, loose_faces)[members] + 1e-30
    centers = group_means(label, points[members], areas, count)
    offsets = points[members] - centers[label]
    spread = group_means(label, dot(offsets, offsets)[:, None], areas, count)[:, 0]
    return members, label, areas, centers, np.sqrt(spread) + 1e-12
