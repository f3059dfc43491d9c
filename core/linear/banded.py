"""Symmetric positive definite systems on a graph whose neighbors have near numbers.

A body is a bundle of tubes, so its graph has a narrow band, and LAPACK's banded Cholesky beats a
general sparse one several times over.
"""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from .routines import call


def summing_matrix(groups: Ints, count: int) -> sparse.csc_array:
    """Sparse (count, n) that adds up the rows that share a label in `groups` (n,)."""
    ones = np.ones(len(groups), np.float32)
    return sparse.csc_array((ones, groups, np.arange(len(groups) + 1)), (count, len(groups)))


class Cholesky:
    def __init__(self, band: Floats) -> None:
        """Row i of the contiguous `band`, which is overwritten, has (i, i), (i, i + 1) and on."""
        self._factor = band
        count, width = band.shape
        call("pbtrf", band.dtype, b"L", count, width - 1, band, width)

    @staticmethod
    def of_springs(edges: Ints, weights: Floats, masses: Floats) -> "Cholesky":
        """For the Laplacian of `edges` (e, 2), each listed once, plus the diagonal `masses`."""
        low, spans = np.minimum(*edges.T), np.abs(edges[:, 0] - edges[:, 1])
        band = np.zeros((len(masses), spans.max(initial=0) + 1))
        band[low, spans] = -weights
        band[:, 0] = masses + np.bincount(edges.ravel(), weights.repeat(2), len(masses))
        return Cholesky(band)

    def solve(self, right: Floats) -> Floats:
        """For `right` (n,) or (n, k)."""
        factor, (count, width) = self._factor, self._factor.shape
        rows = np.array(right.T, factor.dtype, order="C").reshape(right.size // len(right), count)
        call("pbtrs", factor.dtype, b"L", count, width - 1, len(rows), factor, width, rows, count)
        return np.ascontiguousarray(rows.T).reshape(right.shape)


class BlockSystem:
    """A least-squares problem with a small block for each node and edge, whose pattern stays."""

    def __init__(self, edges: Ints, count: int, size: int) -> None:
        self._size = size
        self._ends = [summing_matrix(end, count) for end in edges.T]
        first, second = edges.T[:, :, None].astype(np.int64)
        self._width = size * (int(np.abs(first - second).max()) + 1)
        row, column = np.indices((size, size)).reshape(2, -1)
        nodes = size * np.arange(count, dtype=np.int64)[:, None]
        self._node_slots = self._slots(nodes + row, nodes + column)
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
        return Cholesky(band).solve(right.ravel()).reshape(-1, size)

    def _slots(self, rows: Ints, columns: Ints) -> Ints:
        """Where entries lie in the flattened band."""
        return np.minimum(rows, columns) * self._width + np.abs(rows - columns)
