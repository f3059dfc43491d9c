"""Carrying marked edges, such as seams, as unbroken paths along the target's own edges."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from ..arrays import Bools, Ints, pair_keys
from ..geometry.graphs import symmetric_graph
from ..geometry.triangles import edge_lengths, interpolate, vertex_normals
from .carrier import Carrier

NORMAL_REACH = 0.005  # As a share of the source's size. It keeps a seam on its own lip.
STEPS = 16  # Points along each marked edge, from which distances are measured.
CORRIDOR = 2.0  # A path stays within this many edge lengths of the marked line.
STRAYING_COST = 16.0
BATCH = 256  # Searches at once; each fills a row as long as the corridor.


def carry_edge_marks(carrier: Carrier, marked: Ints, edges: Ints) -> Bools:
    """Which of the target's `edges` (e, 2) stand for the source's `marked` (k, 2)."""
    source, points, count = carrier.source, carrier.points, len(carrier.points)
    if len(marked) == 0 or len(edges) == 0:
        return np.zeros(len(edges), bool)
    if carrier.is_copy:
        return np.isin(_keys(edges, count), _keys(marked, count))
    welded, marked = carrier.target.welded[edges], source.welded[marked]
    normals = NORMAL_REACH * source.size * vertex_normals(source.vertices, source.locator.faces)
    places = np.hstack([source.vertices, normals[source.welded]])
    images = interpolate(places, carrier.corners, carrier.barycentric)
    spacing = np.zeros(count)
    np.maximum.at(spacing, welded, edge_lengths(images, welded)[:, None])

    along = np.linspace(0, 1, STEPS)[:, None, None]
    line = KDTree(
        (places[marked[:, 0]] * (1 - along) + places[marked[:, 1]] * along).reshape(-1, 6)
    )
    slack = edge_lengths(places, marked).mean() / STEPS
    strays = line.query(images)[0] / (spacing + slack + 1e-300)
    corridor = np.flatnonzero((strays < CORRIDOR) & (spacing > 0))
    if len(corridor) == 0:
        return np.zeros(len(edges), bool)
    links = np.unique(np.sort(welded, axis=1), axis=0)
    costs = edge_lengths(points, links) * (1 + STRAYING_COST * strays[links].mean(axis=1)) + 1e-300
    graph = symmetric_graph(links, costs, count)[corridor][:, corridor]

    gaps, ends = KDTree(images[corridor]).query(places[marked])
    is_covered = (gaps <= CORRIDOR * spacing[corridor[ends]]).all(axis=1)  # A part has not all.
    marked, ends = marked[is_covered], ends[is_covered]
    steps = corridor[_paths(graph, ends[ends[:, 0] != ends[:, 1]])]
    is_tip = np.bincount(marked.ravel(), minlength=len(places))[marked] == 1
    kept = _without_spurs(steps, corridor[ends[is_tip]], count)
    return np.isin(_keys(welded, count), _keys(kept, count))


def _paths(graph: sparse.csr_array, ends: Ints) -> Ints:
    """(p, 2) the edges of the shortest path between each pair of `ends`, where there is one."""
    steps = [np.empty((0, 2), np.int64)]
    for first in range(0, len(ends), BATCH):
        starts, at = ends[first : first + BATCH].T
        previous = dijkstra(graph, indices=starts, return_predecessors=True)[1]
        rows = np.arange(len(at))
        while len(rows):
            before = previous[rows, at]
            steps.append(np.column_stack([before, at])[before >= 0])
            rows, at = rows[before >= 0], before[before >= 0]
    return np.unique(np.sort(np.concatenate(steps), axis=1), axis=0)


def _without_spurs(steps: Ints, tips: Ints, count: int) -> Ints:
    """Drop the dead ends that two paths leave where they meet beside the line."""
    while True:
        is_dead_end = np.bincount(steps.ravel(), minlength=count) == 1
        is_dead_end[tips] = False
        if not is_dead_end.any():
            return steps
        steps = steps[~is_dead_end[steps].any(axis=1)]


def _keys(edges: Ints, count: int) -> Ints:
    return pair_keys(edges.min(axis=1), edges.max(axis=1), count)
