"""Symmetric positive definite systems with a small block for each node and edge of a graph."""

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..arrays import Floats, Ints
from .graphs import symmetric_graph


def summing_matrix(groups: Ints, count: int) -> sparse.csc_array:
    """Sparse (count, n) that adds up the rows that share a label in `groups` (n,)."""
    ones = np.ones(len(groups), np.float32)
    return sparse.csc_array((ones, groups, np.arange(len(groups) + 1)), (count, len(groups)))


class BlockSystem:
    """A least-squares problem whose pattern stays while its values change.

    A body is a bundle of tubes, so its graph has a narrow band, and LAPACK's banded Cholesky
    beats a general sparse one several times over.
    """

    def __init__(self, edges: Ints, count: int, size: int) -> None:
        graph = sparse.csr_matrix(symmetric_graph(edges, np.ones(len(edges)), count))
        self._order = reverse_cuthill_mckee(graph, symmetric_mode=True)
        self._rank = rank = np.argsort(self._order)
        self._size = size
        self._ends = [summing_matrix(end, count) for end in edges.T]
        first, second = rank[edges].T[:, :, None]
        self._width = size * (int(np.abs(first - second).max()) + 1)
        row, column = np.indices((size, size)).reshape(2, -1)
        self._node_slots = self._slots(size * rank[:, None] + row, size * rank[:, None] + column)
        self._edge_slots = self._slots(size * first + row, size * second + column)

    def solve(self, nodes: Floats, edges: Floats) -> Floats:
        """The unknowns (count, s) from normal equations, each [J^T J | J^T r].

        `nodes` is (count, s, s + 1); `edges` is (e, 2 s, 2 s + 1), over both ends' unknowns.
        """
        size = self._size
        blocks, right = nodes[:, :, :size].reshape(len(nodes), -1), nodes[:, :, size]
        for end, own in zip(self._ends, (slice(0, size), slice(size, 2 * size)), strict=True):
            blocks = blocks + end @ edges[:, own, own].reshape(len(edges), -1)
            right = right + end @ edges[:, own, -1]
        band = np.zeros((right.size, self._width), np.float32)
        band.reshape(-1)[self._node_slots] = blocks
        band.reshape(-1)[self._edge_slots] = edges[:, :size, size:-1].reshape(len(edges), -1)
        ordered = right[self._order].astype(np.float32).ravel()
        solution = solveh_banded(band.T, ordered, lower=True, overwrite_ab=True, check_finite=False)
        return solution.reshape(-1, size)[self._rank]

    def _slots(self, rows: Ints, columns: Ints) -> Ints:
        """Where entries lie in the flattened lower band."""
        return np.minimum(rows, columns) * self._width + np.abs(rows - columns)
