"""Distances, components and well-spread points along edges."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ..arrays import Bools, Floats, Ints, pair_keys
from .triangles import edge_lengths


def symmetric_graph(edges: Ints, weights: Floats, count: int) -> sparse.csr_array:
    """Sparse (n, n) with each of `weights` (e,) at both directions of its edge."""
    tails, heads = edges.T.astype(np.int32)  # csgraph takes 32-bit indices only.
    ends = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    return sparse.csr_array((np.tile(weights, 2), ends), (count, count))


def length_graph(vertices: Floats, edges: Ints) -> sparse.csr_array:
    """The graph of edge lengths, kept above zero so that no edge reads as missing."""
    lengths = np.maximum(edge_lengths(vertices, edges), np.finfo(float).tiny)
    return symmetric_graph(edges, lengths, len(vertices))


def neighbor_means(edges: Ints, count: int, *, with_own: bool = False) -> sparse.csr_array:
    """Sparse (n, n) that averages each vertex's neighbors. One without any gets zero."""
    rings = symmetric_graph(edges, np.ones(len(edges)), count)
    if with_own:
        rings = rings + sparse.eye_array(count, format="csr")
    return row_means(rings)


def row_means(rings: sparse.csr_array) -> sparse.csr_array:
    """The same pattern, with equal entries that add up to 1 in each row."""
    sizes = np.diff(rings.indptr)
    return sparse.csr_array((1 / sizes.repeat(sizes), rings.indices, rings.indptr), rings.shape)


def components(cells: Ints, count: int) -> Ints:
    """(count,) labels from 0, equal for vertices that edges (c, 2) or faces (c, 3) connect.

    A vertex without any is a part of its own.
    """
    if len(cells) == 0:
        return np.arange(count, dtype=np.int32)
    # Each cell is one more node, with a row that lists its vertices. So nothing needs sorting.
    starts = np.pad(np.arange(0, cells.size + 1, cells.shape[1], np.int32), (count, 0))
    links = np.ones(cells.size), cells.astype(np.int32, order="C").ravel(), starts
    graph = sparse.csr_array(links, (count + len(cells),) * 2)
    return connected_components(graph, directed=False)[1][:count]


def components_within(edges: Ints, is_inside: Bools) -> Ints:
    """(n,) labels of the connected regions of `is_inside` (n,). Any other vertex is alone."""
    return components(edges[is_inside[edges].all(axis=1)], len(is_inside))


def representatives(pairs: Ints, count: int) -> Ints:
    """(count,) for each vertex, the lowest vertex that a chain of `pairs` (p, 2) joins it to."""
    if len(pairs) == 0:
        return np.arange(count)
    labels = components(pairs, count)
    return np.unique(labels, return_index=True)[1][labels]


def nearest_seed(
    graph: sparse.csr_array, seeds: Ints, limit: float = np.inf
) -> tuple[Ints, Floats]:
    """For each vertex, the position in `seeds` of the nearest one (-1 if none) and its distance."""
    distance, _, origin = dijkstra(
        graph, indices=seeds, min_only=True, return_predecessors=True, limit=limit
    )
    position = np.full(len(distance) + 1, -1)
    position[seeds] = np.arange(len(seeds))
    return position[np.maximum(origin, -1)], distance


def nearest_close_seed(graph: sparse.csr_array, seeds: Ints) -> tuple[Ints, Floats]:
    """The same where every vertex is a few edges from a seed: twice as quick, and without the lock.

    All fronts advance together, an edge at a time.
    """
    count = graph.shape[0]
    starts, ends = (each.astype(np.int64) for each in (graph.indptr, graph.indices))
    position, distance = np.full(count, -1), np.full(count, np.inf)
    position[seeds], distance[seeds] = np.arange(len(seeds)), 0
    front = np.flatnonzero(position >= 0)
    while len(front):
        sizes = starts[front + 1] - starts[front]
        ways = (starts[front + 1] - np.cumsum(sizes)).repeat(sizes) + np.arange(sizes.sum())
        heads, reach = ends.take(ways), graph.data.take(ways)
        reach += distance[front].repeat(sizes)
        origins, is_reached = position[front].repeat(sizes), np.zeros(count, bool)
        # Of several offers to one vertex only the last is written, so the rest try again.
        while len(nearer := np.flatnonzero(reach < distance.take(heads))):
            heads, reach, origins = heads.take(nearer), reach.take(nearer), origins.take(nearer)
            distance[heads], position[heads], is_reached[heads] = reach, origins, True
        front = np.flatnonzero(is_reached)
    return position, distance


def staggered_distances(
    graph: sparse.csr_array, seeds: Ints, starts: Floats, limit: float = np.inf
) -> Floats:
    """(n,) the distance from the `seeds` (k,), where each counts on from its one of `starts`.

    It is infinite beyond the `limit`.
    """
    return nearest_staggered_seed(graph, seeds, starts, limit)[1]


def nearest_staggered_seed(
    graph: sparse.csr_array, seeds: Ints, starts: Floats, limit: float = np.inf
) -> tuple[Ints, Floats]:
    """As `nearest_seed`, with such distances."""
    count, lowest = graph.shape[0], starts.min(initial=0) - 1
    # A new vertex leads to each seed, by a way that is above zero so as not to read as missing.
    ends = graph.nnz + 1 + np.arange(len(seeds))
    parts = (graph.data, starts - lowest), (graph.indices, seeds), (graph.indptr, ends)
    data, indices, indptr = map(np.concatenate, parts)
    shape = (count + len(seeds),) * 2
    whole = sparse.csr_array((data, indices.astype(np.int32), indptr.astype(np.int32)), shape)
    position, distance = nearest_seed(whole, count + np.arange(len(seeds)), limit - lowest)
    return position[:count], distance[:count] + lowest


def farthest_points(distances: Floats, first: Ints, count: int) -> Ints:
    """Extend `first` to `count` points, each the farthest from the rest by `distances` (n, n)."""
    chosen = list(first)
    gap = distances[first].min(axis=0)
    while len(chosen) < count and gap.max() > 0:
        chosen.append(gap.argmax())
        gap = np.minimum(gap, distances[chosen[-1]])
    return np.array(chosen)


def prominences(heights: Floats, edges: Ints) -> Floats:
    """(n,) how far one must descend from each vertex to reach a higher one; 0 unless it is a peak.

    A peak from which none can be reached gets the whole range of the heights.
    """
    count = len(heights)
    order = np.argsort(heights, kind="stable")
    rank = np.empty(count, np.int64)
    rank[order] = np.arange(count)
    # From here on vertices go by their ranks.
    (first, second), heights = rank[edges.T], heights[order]
    lower, upper, peak = np.minimum(first, second), np.maximum(first, second), np.arange(count)
    np.maximum.at(peak, lower, upper)  # The steepest way up leaves the fewest saddles.
    while (peak[peak] != peak).any():
        peak = peak[peak]
    prominence = np.where(peak == np.arange(count), np.ptp(heights), 0)

    saddles = np.flatnonzero(peak[lower] != peak[upper])
    saddles = saddles[np.argsort(-lower[saddles], kind="stable")]
    sides = peak[lower[saddles]], peak[upper[saddles]]
    highest = np.sort(np.unique(pair_keys(*sides, count), return_index=True)[1])
    higher: dict[int, int] = {}  # What each lesser peak has been joined to.
    for saddle, *peaks in np.column_stack([lower[saddles], *sides])[highest].tolist():
        for side in 0, 1:
            while peaks[side] in higher:
                peaks[side] = higher[peaks[side]]
        low, high = sorted(peaks)
        if low != high:
            prominence[low], higher[low] = heights[low] - heights[saddle], high
    return prominence[rank]
