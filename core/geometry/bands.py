"""Numbering a small graph so that neighbors have near numbers, and what that makes quick."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..arrays import Floats, Ints
from ..linear.banded import Cholesky, envelope
from .graphs import symmetric_graph
from .triangles import edge_lengths

SMOOTHINGS, RELAXATIONS = 5, 12
FEW_NODES = 250  # With fewer, narrowing the band takes longer than it saves.


def narrow_numbers(edges: Ints, count: int) -> Ints:
    """(count,) a new number for each node. The band is a quarter narrower than Cuthill and McKee's.

    Their order is smoothed into the graph's first eigenfunction, and then each node moves toward
    the middle of its farthest neighbors.
    """
    ones = np.ones(len(edges))
    graph = sparse.csr_matrix(symmetric_graph(edges, ones, count))
    first = np.argsort(reverse_cuthill_mckee(graph, symmetric_mode=True))
    if count < FEW_NODES:
        return first
    smoothing = Cholesky.of_springs(first[edges], ones, np.full(count, count**-2.0))
    heights: Floats = np.linspace(-1, 1, count)
    for _ in range(SMOOTHINGS):
        heights = smoothing.solve(heights - heights.mean())
    tried = [first, _ranks(heights[first])]
    around = sparse.csr_array(graph + sparse.eye_array(count))
    for _ in range(RELAXATIONS):
        nearby, starts = tried[-1][around.indices], around.indptr[:-1]
        ends = np.minimum.reduceat(nearby, starts) + np.maximum.reduceat(nearby, starts)
        tried.append(_ranks(ends + tried[-1]))
    return min(tried, key=lambda numbers: _band(numbers[edges]))


def all_distances(points: Floats, edges: Ints) -> Floats:
    """(n, n) along the `edges`, in single precision. This is Floyd and Warshall's, within the band.

    Each node in turn gives way to shortcuts between its later neighbors. Then, from the last node
    back, every way to a later node leads through one of those.
    """
    count, ends = len(points), envelope(edges, len(points)).tolist()
    table = np.full((count, count), np.inf, np.float32)
    table[edges[:, 0], edges[:, 1]] = table[edges[:, 1], edges[:, 0]] = edge_lengths(points, edges)
    np.fill_diagonal(table, 0)
    for node, end in enumerate(ends):
        near = slice(node + 1, end)
        ways, between = table[node, near], table[near, near]
        np.minimum(between, ways[:, None] + ways, out=between)
    for node in reversed(range(count - 1)):
        near, later = slice(node + 1, ends[node]), slice(node + 1, None)
        ways = table[node, near, None] + table[near, later]
        table[node, later] = table[later, node] = np.minimum.reduce(ways, initial=np.inf)
    return table


def _ranks(keys: Floats | Ints) -> Ints:
    ranks = np.empty(len(keys), np.int64)
    ranks[np.argsort(keys, kind="stable")] = np.arange(len(keys))
    return ranks


def _band(edges: Ints) -> int:
    return int(np.abs(edges[:, 0] - edges[:, 1]).max(initial=0))
