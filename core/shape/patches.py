"""A surface as a graph of small patches, at any resolution."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, group_means, group_totals, normalized, pair_keys
from ..geometry.bands import narrow_numbers
from ..geometry.graphs import length_graph, nearest_close_seed, row_means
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

    @property
    def are_vertices(self) -> bool:
        """Whether these are the working vertices themselves, and not gathered from them."""
        return self.centers is self.of_vertex

    @cached_property
    def graph(self) -> sparse.csr_array:
        """Sparse (m, m) with the length of each edge."""
        return length_graph(self.points, self.edges)

    def followed_by(self, other: "Patches") -> "Patches":
        """Both as one graph in single precision, with all of the `other`'s numbers after these."""
        return Patches(
            np.vstack([self.points, other.points], dtype=np.float32),
            np.vstack([self.normals, other.normals], dtype=np.float32),
            np.concatenate([self.areas, other.areas], dtype=np.float32),
            np.vstack([self.edges, len(self) + other.edges]),
            np.concatenate([self.centers, len(self.of_vertex) + other.centers]),
            np.concatenate([self.of_vertex, len(self) + other.of_vertex]),
        )

    @cached_property
    def neighborhoods(self) -> sparse.csr_array:
        """Sparse (m, m) with a 1 at each patch and its neighbors."""
        return sparse.csr_array(self.graph.sign() + sparse.eye_array(len(self), format="csr"))

    @cached_property
    def _averaging(self) -> sparse.csr_array:
        """Sparse (m, m) that replaces each value by the mean over its patch and the neighbors."""
        return row_means(self.neighborhoods).astype(self.points.dtype, copy=False)

    def blurred(self, values: Floats, rings: int) -> Floats:
        """`values` (m, ...) averaged over that many rings of neighbors."""
        flat = values.reshape(len(values), -1)
        for _ in range(rings):
            flat = self._averaging @ flat
        return flat.reshape(values.shape)


def gather(fine: Patches, count: int, relaxations: int = RELAXATIONS) -> Patches:
    """About `count` larger patches of equal area, from those that are single vertices.

    Neighbors get near numbers, which makes every system on them a banded one.
    """
    centers = even_seeds(fine.points, fine.areas, count)
    for _ in range(relaxations):
        cell = nearest_close_seed(fine.graph, centers)[0]
        centers = cell_centers(cell, fine.points, fine.areas, len(centers))
    low, high = np.sort(cell[fine.edges], axis=1).T
    keys = np.unique(pair_keys(low, high, len(centers))[low != high])
    edges = np.column_stack(np.divmod(keys, len(centers)))
    numbers = narrow_numbers(edges, len(centers))
    centers, cell = centers[np.argsort(numbers)], numbers[cell]
    return Patches(
        points=fine.points[centers],
        normals=normalized(group_means(cell, fine.normals, fine.areas, len(centers))),
        areas=group_totals(cell, fine.areas),
        edges=numbers[edges],
        centers=centers,
        of_vertex=cell,
    )


def rings(patches: Patches) -> Ints:
    """(m, RING_SIZE) each patch and its neighbors, repeated to fill the row."""
    table = patches.neighborhoods
    slots = np.arange(RING_SIZE) % np.diff(table.indptr)[:, None]
    return table.indices[table.indptr[:-1, None] + slots]
