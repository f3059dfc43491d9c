"""Pieces that both characters have, such as eyes, teeth or the same coat."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, dot, group_means, group_variances
from ..geometry.rotations import nearest_rotations, transformed
from ..geometry.triangles import vertex_areas
from ..shape.layers import ACCESSORY, BASE
from ..shape.preparation import PreparedShape
from .detail_transfer import Carried

REACH = 0.035  # Beyond an accessory's own radius.
# The most by which radii may differ. A garment has a counterpart only in one of the same cut.
ACCESSORY_RATIO, GARMENT_RATIO = 2.5, 1.15
# As lengths: an eye is round and mostly covered, and a brow or a hair card beside it is neither.
ROUNDNESS_WEIGHT, COVER_WEIGHT = 0.07, 0.03
RIGID_BELOW = 0.04  # A piece of a smaller radius, like an eye, turns as one.


class _Pieces(NamedTuple):
    """Those that are not BASE."""

    numbers: Ints  # (k,)
    vertices: Ints  # (v,) the clean vertices on them
    label: Ints  # (v,) indexes `numbers`
    areas: Floats  # (v,)

    def means(self, values: Floats) -> Floats:
        """(k, d) from `values` (v, d)."""
        return group_means(self.label, values, self.areas, len(self.numbers))

    def extents(self, points: Floats) -> tuple[Floats, Floats]:
        """Centers (k, 3) and radii (k,), with the clean vertices at `points`."""
        centers = self.means(points[self.vertices])
        offsets = points[self.vertices] - centers[self.label]
        return centers, np.sqrt(self.means(dot(offsets, offsets)[:, None])[:, 0]) + 1e-12

    def traits(self, shape: PreparedShape) -> Floats:
        """(k, 2) how round and how covered each is."""
        points = shape.clean.vertices[self.vertices]
        variances = group_variances(self.label, points, self.areas, len(self.numbers))
        roundness = np.sqrt(np.maximum(variances[:, 0], 0) / (variances[:, 2] + 1e-30))
        cover = self.means(shape.layers.is_covered[self.vertices, None].astype(float))
        return np.column_stack([ROUNDNESS_WEIGHT * roundness, COVER_WEIGHT * cover])


def find_counterparts(
    source: PreparedShape, target: PreparedShape, carried: Carried
) -> tuple[Ints, Floats]:
    """For each clean vertex of the target: the source's piece or -1, and where to look from."""
    counterpart = np.full(len(carried.points), -1)
    if (source.layers.kinds == BASE).all() or (target.layers.kinds == BASE).all():
        return counterpart, carried.points
    offered, pieces, free = _pieces(source), _pieces(target), carried.points + carried.overhang
    source_centers, source_radii = offered.extents(source.clean.vertices)
    centers, radii = pieces.extents(free)
    tree = KDTree(np.column_stack([source_centers, source_radii, offered.traits(source)]))
    distance, partner = tree.query(np.column_stack([centers, radii, pieces.traits(target)]))
    is_accessory = target.layers.kinds[pieces.numbers] == ACCESSORY
    ratio = np.where(is_accessory, ACCESSORY_RATIO, GARMENT_RATIO)
    is_paired = distance < REACH + is_accessory * np.minimum(radii, REACH)
    is_paired &= np.abs(np.log(source_radii[partner] / radii)) < np.log(ratio)

    rest_centers, rest_radii = pieces.extents(target.clean.vertices)
    turns = pieces.means(carried.frames[pieces.vertices].reshape(-1, 9)).reshape(-1, 3, 3)
    turns = nearest_rotations(turns) * (source_radii[partner] / rest_radii)[:, None, None]
    label, vertices = pieces.label, pieces.vertices
    rigid = transformed(target.clean.vertices[vertices] - rest_centers[label], turns[label])
    rigid += source_centers[partner[label]]
    moved = np.where((rest_radii < RIGID_BELOW)[label, None], rigid, free[vertices])
    points, paired = carried.points.copy(), is_paired[label]
    points[vertices[paired]] = moved[paired]
    counterpart[vertices[paired]] = offered.numbers[partner[label[paired]]]
    return counterpart, points


def _pieces(shape: PreparedShape) -> _Pieces:
    mesh, is_worn = shape.clean, shape.layers.kinds != BASE
    vertices = np.flatnonzero(np.isin(mesh.piece, np.flatnonzero(is_worn)))
    numbers, label = np.unique(mesh.piece[vertices], return_inverse=True)
    areas = vertex_areas(mesh.vertices, mesh.faces[is_worn[mesh.face_piece]])[vertices] + 1e-30
    return _Pieces(numbers, vertices, label, areas)
