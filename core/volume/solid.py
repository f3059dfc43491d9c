"""A body's volume as a connected graph of some ten thousand cells."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, group_argmin, group_means, group_totals, length
from ..geometry.graphs import components, symmetric_graph
from ..geometry.triangles import edge_lengths
from ..geometry.voxels import grid_strides
from .voxel_body import VoxelBody

SIDE, MOST_VOXELS = 200, 140_000  # About 1 cm on a person.
DIAGONAL = 1.9  # In cells. Paths that may cut across two links are nearly straight.
BLUR = 0.6  # In cells.


@dataclass(frozen=True, eq=False)
class Solid:
    """A cell is what hangs together in a block of eight voxels, so it never spans a gap.

    `points` (c, 3) are the centers and `depths` (c,) their distances from the air; `volumes` and
    `areas` (c,) are what each holds and shows. The `links` (e, 2) have `contacts` (e,) of up to 1.
    """

    points: Floats
    depths: Floats
    volumes: Floats
    areas: Floats
    links: Ints
    contacts: Floats
    cell: float
    voxels: KDTree
    cell_of_voxel: Ints

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def size(self) -> float:
        return float(np.ptp(self.points, axis=0).max())

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        return symmetric_graph(self.links, self.contacts, len(self))

    @cached_property
    def ways(self) -> Ints:
        """(w, 2) the links, and the diagonals across two of them."""
        pairs = np.column_stack(sparse.triu(self.adjacency @ self.adjacency, 1).nonzero())
        return np.vstack([self.links, pairs[self._are_new_diagonals(pairs)]])

    @cached_property
    def graph(self) -> sparse.csr_array:
        """Of the lengths of the `ways`."""
        return symmetric_graph(self.ways, self._lengths, len(self))

    @cached_property
    def medial_graph(self) -> sparse.csr_array:
        """In which the cheapest paths keep to the middle of the body."""
        costs = self._lengths * (self.depths[self.ways] ** -2.0).mean(axis=1)
        return symmetric_graph(self.ways, costs, len(self))

    def distances(self, cells: Ints | int) -> Floats:
        """(c,) through the body, from the nearest of the `cells`."""
        return dijkstra(self.graph, indices=cells, min_only=True)

    def medial_path(self, start: int, end: int) -> Ints:
        before = dijkstra(self.medial_graph, indices=start, return_predecessors=True)[1]
        return traced(before, end)

    def cells_at(self, points: Floats) -> Ints:
        return self.cell_of_voxel[self.voxels.query(points)[1]]

    def reader(self, points: Floats, normals: Floats) -> sparse.csr_array:
        """Sparse (n, c), which blends the cells under `points` of the surface, with unit `normals`.

        Only cells that touch the nearest one take part, so nothing is read from across a gap.
        """
        own = self.cells_at(points - self.cell / 2 * normals)
        near = sparse.csr_array((self.graph + sparse.eye_array(len(self), format="csr"))[own])
        rows = np.repeat(np.arange(len(points)), np.diff(near.indptr))
        gaps = length(self.points[near.indices] - points[rows]) / self.cell
        gaps -= gaps[group_argmin(rows, gaps, len(points))][rows]
        shares = self.volumes[near.indices] * np.exp(-((gaps / BLUR) ** 2) / 2)
        near.data = shares / group_totals(rows, shares)[rows]
        return near

    @cached_property
    def _lengths(self) -> Floats:
        return np.maximum(edge_lengths(self.points, self.ways), self.cell / 10)

    def _are_new_diagonals(self, pairs: Ints) -> Bools:
        is_linked = self.adjacency[pairs[:, 0], pairs[:, 1]] > 0 if len(pairs) else True
        return (edge_lengths(self.points, pairs) < DIAGONAL * self.cell) & ~np.ravel(is_linked)


def solid_of(vertices: Floats, faces: Ints, pieces: Ints, side: int = SIDE) -> Solid:
    """Of a mesh that is wound outward, with labels (n,) for its `pieces`."""
    body = VoxelBody.of(vertices, faces, pieces, side, MOST_VOXELS)
    flat, strides = body.grid.ravel(), grid_strides(body.grid)
    index = np.flatnonzero(flat)
    beside = index[:, None] + np.concatenate([strides, -strides])
    is_open = ~flat[beside]
    first, axis = np.nonzero(~is_open[:, :3])
    pairs = np.column_stack([first, np.searchsorted(index, beside[first, axis])])
    steps = np.column_stack(np.unravel_index(index, body.grid.shape))
    is_inner = steps[first, axis] % 2 == 0
    cell = components(pairs[is_inner], len(index))

    count, centers = int(cell.max()) + 1, body.centers(index)
    points = group_means(cell, centers, np.ones(len(cell)), count)
    air = KDTree(body.centers(np.unique(beside[is_open])), balanced_tree=False)
    depths = np.maximum(air.query(points, eps=0.02)[0] - 0.75 * body.spacing, body.spacing / 3)
    ends = np.sort(cell[pairs[~is_inner]], axis=1).astype(np.int32)
    touching = sparse.coo_array((np.full(len(ends), 0.25), ends.T), (count, count))
    touching.sum_duplicates()
    links = np.column_stack([touching.row, touching.col])
    bridges = _bridges(points, depths, links)
    return Solid(
        points,
        depths,
        np.bincount(cell) * body.spacing**3,
        # A staircase shows half as much again as the surface that it follows.
        group_totals(cell, is_open.sum(axis=1) * body.spacing**2 / 1.5),
        np.vstack([links, bridges]),
        np.append(touching.data, np.full(len(bridges), 0.25)),
        2 * body.spacing,
        KDTree(centers, balanced_tree=False),
        cell,
    )


def traced(before: Ints, end: int) -> Ints:
    """The path to `end`, by the cell that comes `before` (c,) each; negative at its start."""
    path = [end]
    while before[path[-1]] >= 0:
        path.append(before[path[-1]])
    return np.array(path[::-1])


def _bridges(points: Floats, depths: Floats, links: Ints) -> Ints:
    """(b, 2) links that join each loose part to the nearest other, until all hang together."""
    bridges = np.empty((0, 2), np.int64)
    while (part := components(np.vstack([links, bridges]), len(points))).any():
        loose = np.flatnonzero(part != np.bincount(part).argmax())
        gaps, partners = np.full(len(loose), np.inf), np.zeros_like(loose)
        # Any two labels differ in some bit, so a few searches find each cell's nearest stranger.
        for bit in range(int(part.max()).bit_length()):
            for value in 0, 1:
                others = np.flatnonzero((part >> bit & 1) != value)
                asking = np.flatnonzero((part[loose] >> bit & 1) == value)
                if len(others) and len(asking):
                    tree = KDTree(points[others], balanced_tree=False)
                    found, nearest = tree.query(points[loose[asking]], eps=0.1)
                    is_nearer = found < gaps[asking]
                    gaps[asking[is_nearer]] = found[is_nearer]
                    partners[asking[is_nearer]] = others[nearest[is_nearer]]
        best = group_argmin(part[loose], gaps - depths[loose], part.max() + 1)
        new = np.column_stack([loose, partners])[best[best >= 0]]
        bridges = np.vstack([bridges, np.unique(np.sort(new, axis=1), axis=0)])
    return bridges
