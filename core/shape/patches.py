"""A surface as a graph of small patches, at any resolution."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, group_means, group_totals, normalized, pair_keys
from ..geometry.graphs import length_graph, nearest_seed, symmetric_graph
from ..geometry.sampling import cell_centers, even_seeds

RELAXATIONS = 3
RING_SIZE = 8  # Few vertices have more neighbors.


@dataclass(frozen=True, eq=False)
class Patches:
    """Patches that tile the working surface, each around one of its vertices."""

    points: Floats  # (m, 3)
    normals: Floats  # (m, 3)
    areas: Floats  # (m,), summing to 1
    edges: Ints  # (e, 2) patches that share a border
    centers: Ints  # (m,) the working vertex at each point
    of_vertex: Ints  # (w,) the patch of each working vertex

    def __len__(self) -> int:
        return len(self.points)

    def neighborhoods(self) -> sparse.csr_array:
        """Sparse (m, m) with a 1 at each patch and its neighbors."""
        adjacency = symmetric_graph(self.edges, np.ones(len(self.edges)), len(self))
        return sparse.csr_array(adjacency + sparse.eye_array(len(self)))

    @cached_property
    def _averaging(self) -> sparse.csr_array:
        """Sparse (m, m) that replaces each value by the mean over its patch and the neighbors."""
        ring = self.neighborhoods()
        return sparse.csr_array(sparse.diags_array(1 / ring.sum(axis=1)) @ ring)

    def blurred(self, values: Floats, rings: int) -> Floats:
        """`values` (m, ...) averaged over that many rings of neighbors."""
        flat = values.reshape(len(values), -1)
        for _ in range(rings):
            flat = self._averaging @ flat
        return flat.reshape(values.shape)


def gather(fine: Patches, count: int) -> Patches:
    """About `count` larger patches of equal area, from those that are single vertices."""
    graph = length_graph(fine.points, fine.edges)
    centers = even_seeds(fine.points, fine.areas, count)
    for _ in range(RELAXATIONS):
        cell = nearest_seed(graph, centers)[0]
        centers = cell_centers(cell, fine.points, fine.areas, len(centers))
    low, high = np.sort(cell[fine.edges], axis=1).T
    keys = np.unique(pair_keys(low, high, len(centers))[low != high])
    return Patches(
        points=fine.points[centers],
        normals=normalized(group_means(cell, fine.normals, fine.areas, len(centers))),
        areas=group_totals(cell, fine.areas),
        edges=np.column_stack(np.divmod(keys, len(centers))),
        centers=centers,
        of_vertex=cell,
    )


def rings(patches: Patches) -> Ints:
    """(m, RING_SIZE) each patch and its neighbors, repeated to fill the row."""
    table = patches.neighborhoods()
    slots = np.arange(RING_SIZE) % np.diff(table.indptr)[:, None]
    return table.indices[table.indptr[:-1, None] + slots]
