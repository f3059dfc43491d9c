"""From a map between the working surfaces to a point on the source for every input vertex."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, dot, group_means
from ..fitting.refinement import FinalFit
from ..fitting.shape_pair import ShapePair
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import nearest_rotations, transformed
from ..geometry.triangles import interpolate, vertex_areas
from ..shape.preparation import PreparedShape
from ..surface.cleaning import BODY, CleanMesh
from .placement import Placement
from .projection import as_copy, place_by_projection

SHEET_WEIGHT = 0.01  # Normals, as a length, keep a point on its own side where limbs touch.
PART_WEIGHT = 100.0  # Puts parts so far apart in the search that none is taken for another.
COUNTERPART_REACH = 0.04  # Beyond a loose part's own radius.
COUNTERPART_RATIO = 2.5  # The most by which the radii of counterparts may differ.
RIGID_BELOW = 0.04  # A loose part of a smaller radius, like an eye, turns as one piece.


def place_by_fit(pair: ShapePair, fit: FinalFit) -> Placement:
    copied = as_copy(pair.source, pair.target, fit.plates)
    if copied is not None:
        return place_by_projection(pair, copied)[0]
    moved = fit.vertices
    return carry_detail(
        pair.source, pair.target, moved.pairing.to_source, moved.points, moved.rotations
    )


def carry_detail(
    source: PreparedShape, target: PreparedShape, partners: Ints, moved: Floats, turns: Floats
) -> Placement:
    """Place the target's input vertices, which ride on its working surface.

    Each working vertex of the target has `moved` (w, 3) to near one of the source's, its entry in
    `partners` (w,), and made `turns` (w, 3, 3) on the way.
    """
    source_surface, target_surface = source.surface, target.surface
    normals = source.descriptors.fine.normals
    working = SurfaceLocator(source_surface.vertices, source_surface.faces)
    triangle, weights = working.walk(moved, working.face_at(partners))
    landed = interpolate(
        np.hstack([source_surface.vertices, normals]), source_surface.faces[triangle], weights
    )

    # What the working surface leaves out (detail, loose parts) rides on it, turned with it.
    rotations = target_surface.carry(turns)
    detail = target.clean.vertices * target_surface.scale - target_surface.carry(
        target_surface.vertices
    )
    points = (
        target_surface.carry(landed[:, :3]) + transformed(detail, rotations)
    ) / source_surface.scale
    part = _move_to_counterparts(source.clean, target.clean, points, rotations)

    features = _sheet_features(source_surface.carry(normals), source.clean.part)
    locator = SurfaceLocator(source.clean.vertices, source.clean.faces, features)
    found = locator.closest(
        points, _sheet_features(target_surface.carry(landed[:, 3:]), part), quick=True
    )
    triangle, weights = source.clean.on_input(*found)
    inputs = target.clean.vertex_of_input
    return Placement(triangle[inputs], weights.take(inputs, axis=0))


def _sheet_features(normals: Floats, part: Ints) -> Floats:
    return np.column_stack([SHEET_WEIGHT * normals * (part == BODY)[:, None], PART_WEIGHT * part])


def _move_to_counterparts(
    source: CleanMesh, target: CleanMesh, points: Floats, rotations: Floats
) -> Ints:
    """Move loose parts' `points` onto their counterparts; return each point's source part."""
    if source.part.max() == BODY or target.part.max() == BODY:
        return np.full(len(points), BODY)
    _, _, _, source_centers, source_radii = _loose_parts(source, source.vertices)
    members, label, areas, centers, _ = _loose_parts(target, points)
    _, _, _, rest_centers, radii = _loose_parts(target, target.vertices)

    tree = KDTree(np.column_stack([source_centers, source_radii]))
    distance, partner = tree.query(np.column_stack([centers, radii]))
    growth = source_radii[partner] / radii
    paired = (distance < COUNTERPART_REACH + radii) & (
        np.abs(np.log(growth)) < np.log(COUNTERPART_RATIO)
    )

    turns = group_means(label, rotations[members].reshape(-1, 9), areas, len(radii))
    turns = nearest_rotations(turns.reshape(-1, 3, 3)) * growth[:, None, None]
    rigid = transformed(target.vertices[members] - rest_centers[label], turns[label])
    rigid += source_centers[partner[label]]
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
