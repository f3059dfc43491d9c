"""Telling the rows of teeth from each other and from the tongue, however they are joined."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, group_means, group_ranges, group_totals
from ..geometry.graphs import components, components_within, length_graph, nearest_seed
from ..geometry.sampling import surface_samples
from ..geometry.triangles import unique_edges

UPPER, LOWER, TONGUE = range(3)
SAMPLES = 1500
COLUMN = 0.1  # In head coordinates: the radius within which one row is compared with the other.
FRONT_SHARE = 0.45  # Of the depth. Jaws that are one piece meet farther back.
# How far inside the arch, as a share of its half width: teeth are at most, and a tongue at least.
TEETH_WITHIN, TONGUE_BEYOND = 0.07, 0.6
ARCH, ARCH_SHARE = 0.25, 0.2  # A piece with less of itself that far out is a tongue alone.
WIDER_THAN_A_TOOTH = 0.3
SCRAP = 0.15  # Of its piece's largest strip: what is smaller goes with its surroundings.
DIRECTIONS = np.linspace(0, np.pi, 9)  # Around the sides and the front.


def mouth_parts(points: Floats, faces: Ints) -> Ints:
    """(n,) UPPER, LOWER or TONGUE, for `points` in head coordinates from between the lips."""
    edges, count = unique_edges(faces), len(points)
    piece, graph = components(edges, count), length_graph(points, edges)
    samples, face = surface_samples(points, faces, SAMPLES)
    corner = faces[face, 0]
    in_arch = _inside_arch(points, np.ones(count, bool))[corner, None] < ARCH
    is_tongue = (
        group_means(piece[corner], 1.0 * in_arch, np.ones(SAMPLES), count)[piece, 0] < ARCH_SHARE
    )
    low, high = group_ranges(piece, points[:, 0])
    is_tongue &= high - low > WIDER_THAN_A_TOOTH * np.ptp(points[:, 0])

    # In front, two jaws are apart even if they are one piece.
    is_front = points[:, 2] > points[:, 2].max() - FRONT_SHARE * np.ptp(points[:, 2])
    strip = components_within(edges, is_front)
    sizes = group_totals(strip[corner], is_front[corner] * 1.0, count)[strip]
    votes = group_totals(strip[corner], _heights(samples), count)[strip]
    seeds = np.flatnonzero(is_front & ~is_tongue & (sizes > SCRAP * group_ranges(piece, sizes)[1]))
    seed = nearest_seed(graph, seeds)[0]
    is_upper, is_known = np.append(votes[seeds] > 0, False)[seed], seed >= 0
    if (
        (is_known & ~is_upper).any()
        and is_upper.any()
        and (is_molar := ~is_known & ~is_tongue).any()
    ):
        above, below = (KDTree(points[is_known & (is_upper == row)]) for row in (True, False))
        nearer = below.query(points[is_molar])[0] - above.query(points[is_molar])[0]
        is_upper[is_molar] = group_totals(piece[is_molar], nearer)[piece[is_molar]] > 0
    if is_upper.all():
        return np.full(count, UPPER)

    # A tongue that is part of the jaw spreads from the top of what fills the arch.
    inside = _inside_arch(points, ~is_upper)
    is_top = ~is_upper & (inside > TONGUE_BEYOND)
    is_top &= points[:, 1] > np.median(np.append(points[is_top, 1], 0))
    seeds = np.flatnonzero(is_top | ~is_upper & (inside < TEETH_WITHIN))
    is_tongue |= np.append(is_top[seeds], False)[nearest_seed(graph, seeds)[0]]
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
