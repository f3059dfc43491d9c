"""Replacing doubtful values with a smooth blend of those around them."""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats
from ..geometry.graphs import length_graph, nearest_seed, symmetric_graph
from ..geometry.triangles import edge_lengths
from ..linear.sparse_solver import dominant_solver
from .polygons import PolygonMesh

SHORTEST_EDGE = 1e-3  # As a share of the mean, so that a collapsed edge has a finite weight.
FAINT = 1e-4  # A blend reaches everywhere. Its faint ends would put each vertex in every group.


class HarmonicFill:
    """Fills `doubtful` (n,) vertices along the surface, never across a gap.

    Each becomes a weighted mean of its neighbors, so values stay within the range around them.
    A loose part without a trusted vertex is left alone. `rows` are the vertices that get filled,
    and `nearest_trusted` is the closest vertex to each of them whose own value counts.

    `pulls` (n, n) replace the weights of the neighbors. With `holds` (n,), a doubtful vertex's own
    value joins that mean.
    """

    def __init__(
        self,
        mesh: PolygonMesh,
        doubtful: Bools,
        pulls: sparse.csr_array | None = None,
        holds: Floats | None = None,
    ) -> None:
        count, welded = len(mesh.vertices), mesh.welded
        holds = np.zeros(count) if holds is None else holds
        trusted = np.flatnonzero((~doubtful | (holds > 0)) & (welded == np.arange(count)))
        seed = np.full(count, -1)
        if len(trusted):
            seed = nearest_seed(length_graph(mesh.vertices, mesh.edges), trusted)[0]
        self.rows = np.flatnonzero((doubtful & (seed >= 0))[welded])
        self.nearest_trusted = trusted[seed[welded[self.rows]]]
        unknown, self._unknown_of_row = np.unique(welded[self.rows], return_inverse=True)

        pull = (_closeness(mesh) if pulls is None else pulls)[unknown]
        pull = pull @ sparse.diags_array((seed >= 0) * 1.0)  # A part without values has no say.
        own = sparse.diags_array(holds, format="csr")[unknown]
        known = pull @ sparse.diags_array(~doubtful * 1.0) + own
        self._trusted, self._pull_of_trusted = trusted, known[:, trusted]
        if len(unknown):
            laplacian = sparse.diags_array(pull.sum(axis=1) + holds[unknown]) - pull[:, unknown]
            self._solver = dominant_solver(laplacian)

    def __call__(self, values: Floats) -> Floats:
        """A copy of the (n, d) values, filled."""
        filled = values.copy()
        filled[self.rows] = self._solve(self._pull_of_trusted @ values[self._trusted])
        return filled

    def fill_sparse(self, table: sparse.csr_array) -> sparse.csr_array:
        """The same for a sparse (n, d) table."""
        filled = self._solve((self._pull_of_trusted @ table[self._trusted]).toarray())
        filled[np.abs(filled) < FAINT] = 0
        order = np.arange(table.shape[0])
        order[self.rows] = table.shape[0] + np.arange(len(self.rows))
        return sparse.vstack([table, sparse.csr_array(filled)], format="csr")[order]

    def _solve(self, pull: Floats) -> Floats:
        return self._solver(pull)[self._unknown_of_row] if len(self.rows) else pull


def _closeness(mesh: PolygonMesh) -> sparse.csr_array:
    lengths = edge_lengths(mesh.vertices, mesh.edges)
    weights = 1 / np.maximum(lengths / lengths.mean(), SHORTEST_EDGE)
    return symmetric_graph(mesh.edges, weights, len(mesh.vertices))
