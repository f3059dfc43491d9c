"""What lies over what, on a character of several pieces."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, dot, group_totals, length, normalized
from ..geometry.sampling import surface_samples
from ..geometry.triangles import area_vectors, vertex_normals
from ..surface.cleaning import CleanMesh
from ..surface.working import WorkingSurface

# A garment lies over another piece. An accessory is a small one, or lies inside: a button, an eye.
BASE, GARMENT, ACCESSORY = range(3)
INNERMOST, BETWEEN, OUTERMOST = range(3)
SAMPLES = 40_000
CELLS_PER_SAMPLE = 4  # A sample speaks for this many working vertices, lest layers have holes.
FACE_SHARE = 0.34  # A face is in a layer if this much of it is: a large one may cross a hem.
FACING = 0.3  # The least cosine with the working surface; a lining is not a layer.
SMALL_SHARE = 0.01  # Of the area.
HIDDEN_BELOW = -0.008


@dataclass(frozen=True, eq=False)
class Layers:
    kinds: Ints  # (pieces,) BASE, GARMENT or ACCESSORY
    is_covered: Bools  # (m,) whether a garment or the body lies over each clean vertex
    # For each face, whether it is part of the innermost layer, of those worn under others, and of
    # the outermost. Where there is one layer only, it is all three.
    faces: Bools  # (3, f)


def find_layers(mesh: CleanMesh, surface: WorkingSurface) -> Layers:
    count = mesh.piece.max() + 1
    if count == 1:
        nowhere = np.zeros(len(mesh.vertices), bool)
        return Layers(np.array([BASE]), nowhere, np.ones((3, len(mesh.faces)), bool))
    normals = vertex_normals(surface.vertices, surface.faces)
    vectors = area_vectors(mesh.vertices, mesh.faces)
    areas = length(vectors) * ~mesh.is_ground[mesh.faces[:, 0]]
    points, face = surface_samples(mesh.vertices, mesh.faces, SAMPLES, areas)
    points, piece = points * surface.scale, mesh.face_piece[face]
    cells = KDTree(surface.vertices).query(points, CELLS_PER_SAMPLE, eps=0.5)[1]
    cell = cells[:, 0]
    up = normals.take(cell, axis=0)
    heights = dot(points - surface.vertices.take(cell, axis=0), up)
    outward = dot(normalized(vectors).take(face, axis=0), up) > FACING
    stacks = _Stacks(cells[outward], piece[outward], heights[outward], count, len(normals))

    def mostly(flags: Bools, among: Bools) -> Bools:
        return group_totals(piece[among], np.where(flags[among], 1.0, -1.0), count) > 0

    everywhere = np.ones(SAMPLES, bool)
    is_small = np.bincount(piece, minlength=count) < SMALL_SHARE * SAMPLES
    is_hidden = mostly(heights < HIDDEN_BELOW, everywhere)
    is_over = mostly(stacks.is_over(cell, piece, ~is_small), outward)
    kinds = np.where(is_over | ~surface.body, GARMENT, BASE)
    kinds[is_small & (is_hidden | (kinds == GARMENT)) | is_hidden & ~surface.body] = ACCESSORY
    if not (kinds == BASE).any():
        kinds[surface.body.argmax()] = BASE

    is_attached = surface.body | (kinds != ACCESSORY)

    def flags(cell: Ints, piece: Ints) -> tuple[Bools, Bools]:
        covered = stacks.is_under(cell, piece, kinds != ACCESSORY)
        worn = (kinds[piece] != BASE) & stacks.is_over(cell, piece, kinds != ACCESSORY)
        over_garment = stacks.is_over(cell, piece, kinds == GARMENT)
        between = np.where(covered, kinds[piece] == GARMENT, ~over_garment)
        # A small piece counts only where it is all there is, as a robot's finger joint is.
        counts = (kinds[piece] != ACCESSORY) | ~(covered | worn | is_hidden[piece])
        return covered, np.stack([~worn, between, ~covered]) & (counts & is_attached[piece])

    covered, at_vertices = flags(surface.nearest_vertex(), np.maximum(mesh.piece, 0))
    votes = at_vertices[:, mesh.faces].sum(axis=2) - 3 * FACE_SHARE
    for row, at_samples in zip(votes, flags(cell, piece)[1], strict=True):
        row += group_totals(face, at_samples - FACE_SHARE, len(row))
    return Layers(kinds, covered, votes > 0)


class _Stacks:
    """The mean height of each piece over each working vertex, from samples."""

    def __init__(self, cells: Ints, piece: Ints, heights: Floats, pieces: int, count: int) -> None:
        """Each sample has a row of `cells`, which index `count` working vertices."""
        ends = cells.ravel(), piece.repeat(cells.shape[1])
        # Repeated entries add up: the heights in the real part, and their number in the other.
        entries = heights.repeat(cells.shape[1]) + 1j
        sums = sparse.csr_array((entries, ends), (count, pieces)).tocoo()
        self._pieces, self._cells = pieces, count
        self._keys, self._heights = self._key(sums.row, sums.col), sums.data.real / sums.data.imag

    def is_over(self, cell: Ints, piece: Ints, others: Bools) -> Bools:
        """Whether each `piece` lies over one of the pieces `others` at its `cell`."""
        return self._exceeds(self._heights, cell, piece, others)

    def is_under(self, cell: Ints, piece: Ints, others: Bools) -> Bools:
        return self._exceeds(-self._heights, cell, piece, others)

    def _exceeds(self, heights: Floats, cell: Ints, piece: Ints, others: Bools) -> Bools:
        cells, pieces = np.divmod(self._keys, self._pieces)
        lowest = np.full(self._cells, np.inf)
        np.minimum.at(lowest, cells[others[pieces]], heights[others[pieces]])
        return np.isin(self._key(cell, piece), self._keys[heights > lowest[cells]])

    def _key(self, cell: Ints, piece: Ints) -> Ints:
        return cell.astype(np.int64) * self._pieces + piece
