"""Guesses from pairing the extremities, which outlast any change of proportions.

Under the right rotation, the limbs of two bodies leave them in like places. So each of many
rotations suggests a pairing, in which a hat or a tail may stay single.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints, distinct_rows, dot, length
from ..geometry.rotations import nearest_rotations
from ..linear.dense import squared_distances
from ..registration.pairing import Pairing
from ..registration.shape_pair import ShapePair
from ..registration.tears import tearing
from ..shape.descriptors import Descriptors
from ..shape.extremities import Extremities, find_extremities
from .guess import Guess
from .tip_pairs import TipPairs, between_tips

ROTATIONS, PROMISING_ROTATIONS = 1000, 400  # Any rotation is within about 20 degrees of one.
TIP_SHARES = (0.0, 0.5)  # Where a limb is taken to be, from its root to its tip. Poses move tips.
SCREENED, GUESSES = 100, 10
AGREEMENT_WEIGHT = 0.15  # Of how well the tips agree, beside the log of the roughness.
FEWEST_PAIRS = 3
REWARD = 1.5  # For a pair; its squared miss, in units of the limbs' spread, is taken off.
SPAN_WEIGHT = 4.0  # Of squared changes in the relative distances between tips.
SAME_TIP = 0.4  # Tips this near on both shapes together, like two ears, give the same map.
SAME_PAIRING = 0.6  # Pairings that differ by less weight than this are one.


@dataclass(frozen=True, eq=False)
class _Layout:
    """One shape's extremities, free of its place and size."""

    tips: Ints
    weights: Floats
    places: Floats
    spans: Floats  # (k, k) along the surface


def limb_guesses(pair: ShapePair) -> list[Guess]:
    shapes = pair.descriptors
    found = [shape.memoized(find_extremities) for shape in shapes]
    if min(len(each.tips) for each in found) < FEWEST_PAIRS:
        return []
    suggested = [
        tips
        for share in TIP_SHARES
        for tips in _pair_tips(*map(_layout, shapes, found, (share, share)))
    ]
    distinct_tips: dict[bytes, TipPairs] = {}
    for tips in sorted(suggested, key=lambda tips: -tips.agreement):
        distinct_tips.setdefault(tips.source_tips.tobytes() + tips.target_tips.tobytes(), tips)
    screened = [
        (tips, between_tips(*shapes, tips)) for tips in list(distinct_tips.values())[:SCREENED]
    ]
    screened.sort(
        key=lambda entry: _roughness(*shapes, entry[1]) - AGREEMENT_WEIGHT * entry[0].agreement
    )
    kept: dict[TipPairs, Pairing] = {}
    for tips, pairing in screened:
        if len(kept) < GUESSES and not any(_are_same(*shapes, tips, other) for other in kept):
            kept[tips] = pairing
    return [Guess(pairing, is_rough=False) for pairing in kept.values()]


def _roughness(source: Descriptors, target: Descriptors, pairing: Pairing) -> float:
    """A thumb on a wrist suits the tips, but not the surface between them."""
    trips = target.coarse.areas @ pairing.round_trips(target)
    trips += source.coarse.areas @ pairing.swapped().round_trips(source)
    return tearing(pairing, source, target) + float(np.log(trips + 1e-3))


def _layout(shape: Descriptors, found: Extremities, tip_share: float) -> _Layout:
    weights = found.weights
    shares, patches = weights / weights.sum(), shape.coarse
    places = found.roots + tip_share * (patches.points[found.tips] - found.roots)
    places -= (shares @ places + patches.areas @ patches.points) / 2
    spread = np.sqrt(shares @ dot(places, places) + 1e-12)
    spans = shape.distances[np.ix_(found.tips, found.tips)]
    return _Layout(found.tips, weights, places / spread, spans / (shares @ spans @ shares))


def _pair_tips(source: _Layout, target: _Layout) -> list[TipPairs]:
    """The pairings that some rotation suggests, as far as they may be screened."""
    weights = np.minimum.outer(target.weights, source.weights)
    weights = (weights + np.sqrt(np.outer(target.weights, source.weights))) / 2
    misses = squared_distances((target.places @ _rotations()).reshape(-1, 3), source.places)
    gains = np.maximum(weights * (REWARD - misses.reshape(ROTATIONS, *weights.shape)), 0)
    partners = _assignments(gains[np.argsort(-gains.max(axis=2).sum(axis=1))[:PROMISING_ROTATIONS]])

    own = weights[np.arange(len(weights)), partners] * (partners >= 0)
    goals = source.places[partners]
    rotations = nearest_rotations(np.einsum("pk,ki,pkj->pij", own, target.places, goals))
    changes = target.spans - source.spans[partners[:, :, None], partners[:, None]]
    costs = length(target.places @ rotations - goals) ** 2
    costs += SPAN_WEIGHT * dot(changes**2, own[:, None]) / own.sum(axis=1, keepdims=True)
    agreements = dot(own, REWARD - costs)

    def paired(row: int) -> TipPairs:
        tips = np.flatnonzero(partners[row] >= 0)
        ends = source.tips[partners[row, tips]], target.tips[tips]
        return TipPairs(*ends, own[row, tips], rotations[row], float(agreements[row]))

    return [paired(row) for row in np.argsort(-agreements, kind="stable")[:SCREENED]]


def _assignments(gains: Floats) -> Ints:
    """(p, k) each row's column, or -1: the distinct best ones for tables of `gains` (r, k, l)."""
    rows, columns = np.stack([linear_sum_assignment(-table) for table in gains], axis=1)
    tables, partners = np.arange(len(gains))[:, None], np.full(gains.shape[:2], -1)
    partners[tables, rows] = np.where(gains[tables, rows, columns] > 0, columns, -1)
    partners = partners[distinct_rows(partners)[0]]
    return partners[(partners >= 0).sum(axis=1) >= FEWEST_PAIRS]


def _are_same(source: Descriptors, target: Descriptors, one: TipPairs, other: TipPairs) -> bool:
    gaps = source.distances[one.source_tips[:, None], other.source_tips]
    apart = gaps + target.distances[one.target_tips[:, None], other.target_tips] > SAME_TIP
    return bool(one.weights @ apart.all(axis=1) + other.weights @ apart.all(axis=0) < SAME_PAIRING)


@cache
def _rotations() -> Floats:
    return Rotation.from_quat(np.random.default_rng(0).normal(size=(ROTATIONS, 4))).as_matrix()
