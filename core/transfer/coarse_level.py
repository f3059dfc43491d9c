"""Cells of a dense mesh's vertices, for work whose result is smooth."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, group_argmin, length
from ..geometry.graphs import neighbor_means
from ..geometry.triangles import positions_in, without_unused
from ..surface.resampling import coarsen

DENSE_ABOVE, CELLS = 60_000, 30_000  # A cell is then 8 mm wide on a person, and 2 mm on a head.
VERTICES_PER_ROUND, MOST_ROUNDS = 3, 12  # In a cell, for each round that evens out its steps.


class CoarseLevel(NamedTuple):
    """Unless the mesh `is_dense`, each vertex is a cell of its own."""

    cell: Ints  # (n,)
    members: Ints  # (m,) the vertex at the middle of each cell
    faces: Ints  # Of cells.
    smoothing: sparse.csr_array | None  # (n, n) the mean around each welded vertex

    @property
    def is_dense(self) -> bool:
        return self.smoothing is not None

    def lifted(self, values: Floats) -> Floats:
        """(m, d) to (n, d), without steps between the cells."""
        lifted, size = values[self.cell], len(self.cell) // len(self.members)
        if self.smoothing is not None:
            for _ in range(min(size // VERTICES_PER_ROUND + 1, MOST_ROUNDS)):
                lifted = self.smoothing @ lifted
        return lifted


def coarse_level(vertices: Floats, faces: Ints, edges: Ints, welded: Ints) -> CoarseLevel:
    """`faces` and `edges` are welded, and `welded` (n,) has the vertex that stands for each."""
    used, own_faces = without_unused(faces, count := len(vertices))
    if len(used) <= DENSE_ABOVE:
        return CoarseLevel(np.arange(count), np.arange(count), faces, None)
    middles, coarse, cell = coarsen(vertices[used], own_faces, CELLS, relaxations=1)
    members = used[group_argmin(cell, length(vertices[used] - middles[cell]), len(middles))]
    means = neighbor_means(edges, count, with_own=True)
    return CoarseLevel(cell[positions_in(used, count)[welded]], members, coarse, means[welded])
