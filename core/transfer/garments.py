"""Filling in a garment where it hangs free, so that its sides and its buttons move together."""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, group_means, length
from ..geometry.closest import SurfaceLocator
from ..geometry.graphs import symmetric_graph
from ..geometry.sheets import other_sides
from ..geometry.triangles import corner_matrix, vertex_areas
from ..projection.wearing import THICKEST_CLOTH, slack
from ..spectral.laplacian import laplacian
from ..surface.welding import proper_faces
from .filling import FAINT, HarmonicFill
from .polygons import PolygonMesh

FREE, FIRM = 0.001, 0.999  # Grips beyond these are 0 and 1.
WEAKEST_PULL = 0.01  # Cotangents can be negative, which would blend beyond the values around.
SIDE_PULL = 200.0  # Of the other side of the cloth, where a neighbor pulls with about 1.
BUTTON_RADIUS = 0.035  # At most, in units of the body's size: a buckle.
CLOTH_AREA = 20.0  # Cloth has at least this many times the area of the largest button.
SEWN_ON = 0.6  # A button comes this close to the cloth, as a share of its radius.


class GarmentFill(HarmonicFill):
    """`grip` (n,) is as `wearing` gives it, and `size` is the square root of the body's area."""

    def __init__(self, mesh: PolygonMesh, grip: Floats, size: float) -> None:
        self._mesh, self._grip, self._size = mesh, grip, size
        faces = mesh.locator.faces[proper_faces(mesh.locator.faces)]
        stiffness, areas = laplacian(mesh.vertices, faces)
        cotangents = -stiffness[mesh.edges[:, 0], mesh.edges[:, 1]]
        pulls = symmetric_graph(mesh.edges, np.maximum(cotangents, WEAKEST_PULL), len(grip))
        across = other_sides(mesh.vertices, faces, THICKEST_CLOTH * size)
        across = sparse.diags_array(1.0 * (grip <= across @ grip)) @ across  # The firmer one leads.
        holds = (grip > FREE) * areas / (size * slack(grip.clip(FREE, FIRM))) ** 2
        super().__init__(mesh, grip < FIRM, pulls + SIDE_PULL * across, holds)
        self._gather, self._spread = _button_ties(mesh, size)

    def __call__(self, values: Floats) -> Floats:
        return self._spread @ (self._gather @ super().__call__(values))

    def fill_sparse(self, table: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array(self._spread @ (self._gather @ super().fill_sparse(table)))

    def across_seam(
        self, weights: sparse.csr_array, on_seam: Bools, mirrored: sparse.csr_array
    ) -> sparse.csr_array:
        """The filled `weights` (n, g) of half a garment, as if the whole had been filled.

        Its other half begins at the vertices `on_seam` (n,), and has the weights `mirrored` (n, g).
        """
        is_loose = on_seam & (self._grip < FIRM)
        if not is_loose.any():
            return weights
        steps = sparse.diags_array(is_loose / 2) @ (mirrored - weights)
        fill = GarmentFill(self._mesh, np.maximum(self._grip, on_seam), self._size)
        blended = weights + fill.fill_sparse(steps)
        return blended * (blended > FAINT)


def _button_ties(mesh: PolygonMesh, size: float) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Two factors of an (n, n) matrix that gives all of a button the mean of the cloth under it."""
    vertices, faces, count = mesh.vertices, mesh.locator.faces, len(mesh.vertices)
    piece, areas = mesh.pieces, vertex_areas(vertices, faces)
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
