"""Filling in a garment where it hangs free, so that its sides and its buttons move together."""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, group_means, length
from ..geometry.closest import SurfaceLocator
from ..geometry.graphs import components
from ..geometry.sheets import other_sides
from ..geometry.triangles import corner_matrix, vertex_areas
from ..placing.wearing import THICKEST_CLOTH
from .filling import HarmonicFill
from .polygons import PolygonMesh

SIDE_PULL = 200.0  # Of the other side of the cloth, where a neighbor pulls with about 1.
BUTTON_RADIUS = 0.035  # At most, in units of the body's size: a buckle.
CLOTH_AREA = 20.0  # Cloth has at least this many times the area of the largest button.
SEWN_ON = 0.6  # A button comes this close to the cloth, as a share of its radius.


class GarmentFill(HarmonicFill):
    """`size` is the square root of the body's area, in the garment's units."""

    def __init__(self, mesh: PolygonMesh, is_free: Bools, size: float) -> None:
        across = other_sides(mesh.vertices, mesh.locator.faces, THICKEST_CLOTH * size)
        super().__init__(mesh, is_free, SIDE_PULL * across)
        self._gather, self._spread = _button_ties(mesh, size)

    def __call__(self, values: Floats) -> Floats:
        return self._spread @ (self._gather @ super().__call__(values))

    def fill_sparse(self, table: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array(self._spread @ (self._gather @ super().fill_sparse(table)))


def _button_ties(mesh: PolygonMesh, size: float) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Two factors of an (n, n) matrix that gives all of a button the mean of the cloth under it."""
    vertices, faces, count = mesh.vertices, mesh.locator.faces, len(mesh.vertices)
    piece = components(mesh.edges, count)[mesh.welded]
    areas = vertex_areas(vertices, faces)
    piece_areas = np.bincount(piece, areas)
    centers = group_means(piece, vertices, areas, len(piece_areas))
    radii = np.zeros(len(centers))
    np.maximum.at(radii, piece, length(vertices - centers[piece]))
    is_small = (radii < BUTTON_RADIUS * size) & (piece_areas > 0)
    is_cloth = ~is_small & (piece_areas > CLOTH_AREA * piece_areas[is_small].max(initial=0))
    identity = sparse.eye_array(count, format="csr")
    if not is_small.any() or not is_cloth.any():
        return identity, identity

    rows, cloth = np.flatnonzero(is_small[piece]), faces[is_cloth[piece[faces[:, 0]]]]
    triangle, weights = SurfaceLocator(vertices, cloth).closest(vertices[rows])
    under = corner_matrix(cloth[triangle], weights, count)
    nearest = np.full(len(centers), np.inf)
    np.minimum.at(nearest, piece[rows], length(under @ vertices - vertices[rows]))
    shares = areas[rows] / piece_areas[piece[rows]]
    means = sparse.csr_array((shares, (piece[rows], np.arange(len(rows)))), (len(radii), len(rows)))
    reads = np.where((nearest < SEWN_ON * radii)[piece], count + piece, np.arange(count))
    spread = sparse.eye_array(count + len(radii), format="csr")[reads]
    return sparse.vstack([identity, means @ under], format="csr"), spread
