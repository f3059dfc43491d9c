"""Symmetric positive definite systems on a graph whose neighbors have near numbers.

A body is a bundle of tubes, so its graph has a narrow band, and a banded Cholesky factorization
beats a general sparse one several times over.
"""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from .routines import routines

PANEL = 8  # Nodes that are eliminated at once.


def envelope(edges: Ints, count: int) -> Ints:
    """(count,) the node after the last that each, or any before it, is joined to."""
    farthest = np.arange(count)
    np.maximum.at(farthest, np.minimum(*edges.T), np.maximum(*edges.T))
    return np.maximum.accumulate(farthest) + 1


class Cholesky:
    def __init__(self, band: Floats, width: int, panels: list[list[int]] | None = None) -> None:
        """As `wrapped.factorize` takes them. In a limb, `panels` skip most of the band."""
        self._factor, self._width = routines().factorize(band, width, panels), width

    @staticmethod
    def of_springs(edges: Ints, weights: Floats, masses: Floats) -> "Cholesky":
        """For the Laplacian of `edges` (e, 2), each listed once, plus the diagonal `masses`."""
        low, spans = np.minimum(*edges.T), np.abs(edges[:, 0] - edges[:, 1])
        width = int(spans.max(initial=0)) + 1
        band = np.zeros((len(masses), width), masses.dtype)
        band[low, spans] = -weights
        band[:, 0] = masses + np.bincount(edges.ravel(), weights.repeat(2), len(masses))
        return Cholesky(band, width)

    def solve(self, right: Floats) -> Floats:
        """For `right` (n,) or (n, k)."""
        rows = np.array(right.T, self._factor.dtype, order="C").reshape(-1, len(right))
        solutions = routines().solve(self._factor, self._width, rows)
        return np.ascontiguousarray(solutions.T).reshape(right.shape)


class BlockSystem:
    """A least-squares problem with a small block for each node and edge, whose pattern stays."""

    def __init__(self, edges: Ints, count: int, size: int) -> None:
        self._size = size
        self._ends = [_summing_matrix(end, count) for end in edges.T]
        first, second = edges.T[:, :, None].astype(np.int64)
        self._width = size * (int(np.abs(first - second).max()) + 1)
        self._room = self._width + size * PANEL
        self._panels = (size * _panels(edges, count)).tolist()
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
        band = np.zeros((right.size, self._room), np.float32)
        band.reshape(-1)[self._node_slots] = blocks
        band.reshape(-1)[self._edge_slots] = edges[:, :size, size:-1].reshape(len(edges), -1)
        factor = Cholesky(band, self._width, self._panels)
        return factor.solve(right.ravel()).reshape(-1, size)

    def _slots(self, rows: Ints, columns: Ints) -> Ints:
        """Where entries lie in the flattened band."""
        return np.minimum(rows, columns) * self._room + np.abs(rows - columns)


def _panels(edges: Ints, count: int) -> Ints:
    """(p, 3) as `Cholesky` takes them, for one unknown at each node."""
    starts = np.arange(0, count, PANEL)
    stops = np.minimum(starts + PANEL, count)
    return np.column_stack([starts, stops, envelope(edges, count)[stops - 1]])


def _summing_matrix(groups: Ints, count: int) -> sparse.csc_array:
    """Sparse (count, n) that adds up the rows that share a label in `groups` (n,)."""
    ones = np.ones(len(groups), np.float32)
    return sparse.csc_array((ones, groups, np.arange(len(groups) + 1)), (count, len(groups)))
