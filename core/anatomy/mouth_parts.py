"""Telling the rows of teeth from each other and from the tongue, however they are joined."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, group_means, group_ranges, group_totals
from ..geometry.graphs import components, length_graph, nearest_seed
from ..geometry.sampling import surface_samples
from ..geometry.triangles import unique_edges

UPPER, LOWER, TONGUE = range(3)
SAMPLES = 3000
COLUMN = 0.1  # In head coordinates: the radius within which one row is compared with the other.
FRONT_SHARE = 0.45  # Of the depth. Jaws that are one piece meet farther back.
# How far inside the arch, as a share of its half width: teeth are at most, and a tongue at least.
TEETH_WITHIN, TONGUE_BEYOND = 0.15, 0.65
ARCH, ARCH_SHARE = 0.25, 0.2  # A piece with less of itself that far out is a tongue alone.
DIRECTIONS = np.linspace(0, np.pi, 9)  # Around the sides and the front.


def mouth_parts(points: Floats, faces: Ints) -> Ints:
    """(n,) UPPER, LOWER or TONGUE, for `points` in head coordinates from between the lips."""
    edges, count = unique_edges(faces), len(points)
    piece, depth = components(edges, count), points[:, 2]
    is_front = depth > depth.max() - FRONT_SHARE * np.ptp(depth)
    # A molar is all behind that, and is judged as a whole.
    is_judged = is_front | (group_ranges(piece, is_front * 1.0)[1] == 0)
    strip = components(edges[is_judged[edges].all(axis=1)], count)

    samples, face = surface_samples(points, faces, SAMPLES)
    corner = faces[face, 0]
    votes = group_totals(strip[corner], _heights(samples) * is_judged[corner], count)
    graph, seeds = length_graph(points, edges), np.flatnonzero(is_judged & (votes[strip] != 0))
    is_upper = np.append(votes[strip[seeds]] > 0, False)[nearest_seed(graph, seeds)[0]]

    # The tongue is what fills the arch, unless that is the palate, which lies above it.
    inside = _inside_arch(points, np.ones(count, bool))
    in_arch = group_means(piece[corner], inside[corner, None] < ARCH, np.ones(SAMPLES), count)
    has_teeth = in_arch[piece, 0] > ARCH_SHARE
    is_upper &= has_teeth
    if is_upper.all():
        return np.full(count, UPPER)
    inside = np.where(has_teeth, _inside_arch(points, ~is_upper), 1)
    seeds = np.flatnonzero(~is_upper & ((inside < TEETH_WITHIN) | (inside > TONGUE_BEYOND)))
    is_tongue = np.append(inside[seeds] > TONGUE_BEYOND, False)[nearest_seed(graph, seeds)[0]]
    return np.where(is_upper, UPPER, np.where(is_tongue, TONGUE, LOWER))


def _inside_arch(points: Floats, is_arch: Bools) -> Floats:
    """(n,) how far each is from the sides and the front of those, over their half width."""
    outward = points[:, [0, 2]] @ [np.cos(DIRECTIONS), np.sin(DIRECTIONS)]
    gaps = (outward[is_arch].max(axis=0) - outward).min(axis=1)
    return gaps / (np.ptp(points[is_arch, 0]) / 2 + 1e-9)


def _heights(samples: Floats) -> Floats:
    """How far each is above the middle of all that is over and under it."""
    plan = samples[:, [0, 2]]
    pairs = KDTree(plan).query_pairs(COLUMN, output_type="ndarray")
    own, other = np.vstack([pairs, pairs[:, ::-1], np.arange(len(plan)).repeat(2).reshape(-1, 2)]).T
    return samples[:, 1] - group_means(own, samples[other, 1:2], np.ones(len(own)), len(plan))[:, 0]
