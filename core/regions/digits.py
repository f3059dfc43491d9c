"""The digits at the end of a limb: peaks of the distance from the cut, that are tubes."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, bell, dot, length
from ..geometry.graphs import length_graph, prominences
from .limb_ends import LimbEnd

SHORTEST_DIGIT = 0.012
LOWEST_TIP = 0.45  # A thumb reaches this share of the way from the rim to the farthest tip.
LEAST_FULLNESS = 0.22  # Of the volume that its skin could hold. The rim of a cuff holds none.
LAG = 1.0  # What forks off this many finger lengths before the longest finger is on the sleeve.
MOST_PEAKS, MOST_DIGITS = 16, 5


class Digits(NamedTuple):
    heights: Floats  # (n,) the distance of each point from the cut
    along: Floats  # (k, n) from each tip, in lengths of that digit up to its nearest fork
    lengths: Floats  # (k,)
    roots: Floats  # (k, 3)
    root_heights: Floats  # (k,)


def find_digits(end: LimbEnd) -> Digits:
    graph = length_graph(end.points, end.edges)
    heights = dijkstra(graph, indices=end.rim, min_only=True)
    standing = prominences(heights, end.edges) * (heights > LOWEST_TIP * heights.max())
    standing[end.border] = 0  # A digit is closed, unlike the cuff of a glove.
    tips = np.argsort(-standing, kind="stable")[
        : min(MOST_PEAKS, np.sum(standing > SHORTEST_DIGIT))
    ]
    distances = dijkstra(graph, indices=tips)
    while True:
        forks = (distances[:, tips] + heights[tips, None] - heights[tips]) / 2
        np.fill_diagonal(forks, np.inf)
        lengths = forks.min(axis=1, initial=heights.max()).clip(1e-9)
        along = distances / lengths[:, None]
        fullness = _fullness(end.points, end.normals, end.areas * (along < 0.9), 0.9 * lengths)
        if len(tips) == 0:
            break
        bases, farthest = heights[tips] - lengths, heights[tips].argmax()
        fullness[bases < bases[farthest] - LAG * lengths[farthest]] = 0
        if fullness.min() > LEAST_FULLNESS and len(tips) <= MOST_DIGITS:
            break
        # One at a time, since a false digit cuts its neighbor short.
        tips, distances = (np.delete(each, fullness.argmin(), axis=0) for each in (tips, distances))
    rings = bell(along - 0.9, 0.1) * end.areas
    roots = rings @ end.points / rings.sum(axis=1)[:, None]
    return Digits(heights, along, lengths, roots, heights[tips] - lengths)


def _fullness(points: Floats, normals: Floats, weights: Floats, lengths: Floats) -> Floats:
    """(k,) 1 for a round tube of that length, from the `weights` (k, n) that are its areas."""
    totals = weights.sum(axis=1) + 1e-12
    middles = weights @ points / totals[:, None]
    volumes = (weights @ dot(points, normals) - dot(middles, weights @ normals)) / 3
    closure = 1 - length(weights @ normals) / totals
    return 4 * np.pi * lengths * volumes / totals**2 * closure
