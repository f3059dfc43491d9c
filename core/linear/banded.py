"""Symmetric positive definite systems on a graph whose neighbors have near numbers.

A body is a bundle of tubes, so its graph has a narrow band, and a banded Cholesky factorization
beats a general sparse one several times over.
"""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from .routines import call, pointer, routine

PANEL = 8  # Nodes that are eliminated at once.


def envelope(edges: Ints, count: int) -> Ints:
    """(count,) the node after the last that each, or any before it, is joined to."""
    farthest = np.arange(count)
    np.maximum.at(farthest, np.minimum(*edges.T), np.maximum(*edges.T))
    return np.maximum.accumulate(farthest) + 1


class Cholesky:
    """A band is a contiguous array whose row i has the entries (i, i), (i, i + 1) and so on."""

    def __init__(self, factor: Floats, width: int) -> None:
        """`factor` is a band, which is zero beyond its first `width` columns."""
        self._factor, self._width = factor, width

    @staticmethod
    def of_springs(edges: Ints, weights: Floats, masses: Floats) -> "Cholesky":
        """For the Laplacian of `edges` (e, 2), each listed once, plus the diagonal `masses`."""
        low, spans = np.minimum(*edges.T), np.abs(edges[:, 0] - edges[:, 1])
        width = int(spans.max(initial=0)) + 1
        band = np.zeros((len(masses), width))
        band[low, spans] = -weights
        band[:, 0] = masses + np.bincount(edges.ravel(), weights.repeat(2), len(masses))
        call("pbtrf", band.dtype, b"L", len(band), width - 1, band, width)
        return Cholesky(band, width)

    @staticmethod
    def by_panels(band: Floats, width: int, panels: list[list[int]]) -> "Cholesky":
        """In place, and only as far as the band is filled. In a limb that is a fraction of it.

        Each panel is its first row, the row after its last, and the row after the last that it or
        any earlier one touches. The `band` must have room for that, beyond its `width`.
        """
        dtype, address, (row, entry) = band.dtype, band.ctypes.data, band.strides
        potrf, trsm, syrk = (routine(name, dtype) for name in ("potrf", "trsm", "syrk"))
        # With a step of one less than its rows have, BLAS reads the band as a square matrix.
        step, one, minus_one = (pointer(each, dtype) for each in (band.shape[1] - 1, 1.0, -1.0))
        for start, stop, end in panels:
            size, later = pointer(stop - start, dtype), pointer(end - stop, dtype)
            own, rest = address + start * row, address + stop * row
            links = own + (stop - start) * entry
            potrf(b"L", size, own, step)
            if end > stop:
                trsm(b"R", b"L", b"T", b"N", later, size, one, own, step, links, step)
                syrk(b"L", b"N", later, size, minus_one, links, step, one, rest, step)
        return Cholesky(band, width)

    def solve(self, right: Floats) -> Floats:
        """For `right` (n,) or (n, k)."""
        factor, (count, step), reach = self._factor, self._factor.shape, self._width - 1
        rows = np.array(right.T, factor.dtype, order="C").reshape(right.size // len(right), count)
        call("pbtrs", factor.dtype, b"L", count, reach, len(rows), factor, step, rows, count)
        return np.ascontiguousarray(rows.T).reshape(right.shape)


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
        factor = Cholesky.by_panels(band, self._width, self._panels)
        return factor.solve(right.ravel()).reshape(-1, size)

    def _slots(self, rows: Ints, columns: Ints) -> Ints:
        """Where entries lie in the flattened band."""
        return np.minimum(rows, columns) * self._room + np.abs(rows - columns)


def _panels(edges: Ints, count: int) -> Ints:
    """(p, 3) as `Cholesky.by_panels` takes them, for one unknown at each node."""
    starts = np.arange(0, count, PANEL)
    stops = np.minimum(starts + PANEL, count)
    return np.column_stack([starts, stops, envelope(edges, count)[stops - 1]])


def _summing_matrix(groups: Ints, count: int) -> sparse.csc_array:
    """Sparse (count, n) that adds up the rows that share a label in `groups` (n,)."""
    ones = np.ones(len(groups), np.float32)
    return sparse.csc_array((ones, groups, np.arange(len(groups) + 1)), (count, len(groups)))
