"""Guesses from pairing the extremities, which outlast any change of proportions.

Under the right rotation, the limbs of two bodies leave them in like places. So each of many
rotations suggests a pairing, in which a hat or a tail may stay single.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints, distinct_rows, dot, length
from ..geometry.rotations import nearest_rotations
from ..linear.dense import squared_distances
from ..parallel import in_batches
from ..registration.pairing import Pairing
from ..registration.shape_pair import ShapePair
from ..registration.tears import tearing
from ..shape.descriptors import Descriptors
from ..shape.extremities import Extremities, find_extremities
from ..shape.limbs import ball_areas
from .guess import Guess
from .laterality import lateralities
from .tip_pairs import TipPairs, between_tips

ROTATIONS, PROMISING_ROTATIONS = 1000, 400  # Any rotation is within about 20 degrees of one.
TIP_SHARES = (0.0, 0.5)  # Where a limb is taken to be, from its root to its tip. Poses move tips.
SCREENED, GUESSES = 100, 10
AGREEMENT_WEIGHT = 0.3  # Of how well the tips agree, beside the log of the roughness.
FEWEST_PAIRS = 3
REWARD = 2.0  # For a pair; its squared miss, in units of the limbs' spread, is taken off.
GIRTH_RADIUS, GIRTH_WEIGHT = 0.14, 1.2  # So is that of the girths, lest a thumb take a forearm.
SAME_TIP = 0.4  # Tips this near on both shapes together, like two ears, give the same map.
SAME_PAIRING = 0.6  # Pairings that differ by less weight than this are one.


@dataclass(frozen=True, eq=False)
class _Layout:
    """One shape's extremities, free of its place and size."""

    tips: Ints
    weights: Floats
    places: Floats
    girths: Floats  # The log of the area around each tip, less its mean.


def limb_guesses(pair: ShapePair) -> list[Guess]:
    shapes = pair.descriptors
    found = [shape.memoized(find_extremities) for shape in shapes]
    if min(len(each.tips) for each in found) < FEWEST_PAIRS:
        return []
    layouts = (map(_layout, shapes, found, (share, share)) for share in TIP_SHARES)
    suggested = zip(*(_pair_tips(*each) for each in layouts), strict=True)
    pairs = _most_agreeing(TipPairs._make(map(np.concatenate, suggested)))

    sides = lateralities(pair)

    def screened(rows: Sequence[int]) -> list[tuple[float, Pairing]]:
        pairings = between_tips(*shapes, sides, pairs.take(np.array(rows)))
        return [(_roughness(*shapes, each), each) for each in pairings]

    scored = in_batches(screened, range(len(pairs.weights)))
    costs = np.array([roughness for roughness, _ in scored]) - AGREEMENT_WEIGHT * pairs.agreements
    guesses: list[Guess] = []
    while len(guesses) < GUESSES and np.isfinite(costs).any():
        guesses.append(Guess(scored[best := int(costs.argmin())][1], is_rough=False))
        costs[_differences(*shapes, pairs, best) < SAME_PAIRING] = np.inf
    return guesses


def _most_agreeing(pairs: TipPairs) -> TipPairs:
    """Without repeats."""
    pairs = pairs.take(np.argsort(-pairs.agreements, kind="stable"))
    firsts = distinct_rows(np.where(pairs.weights > 0, pairs.source_tips, -1))[0]
    return pairs.take(np.sort(firsts)[:SCREENED])


def _roughness(source: Descriptors, target: Descriptors, pairing: Pairing) -> float:
    """A thumb on a wrist suits the tips, but not the surface between them."""
    trips = target.coarse.areas @ pairing.round_trips(target)
    trips += source.coarse.areas @ pairing.swapped().round_trips(source)
    return tearing(pairing, source, target) + float(np.log(trips + 1e-3))


def _layout(shape: Descriptors, found: Extremities, tip_share: float) -> _Layout:
    weights = found.weights
    shares = weights / weights.sum()
    places = found.roots + tip_share * (shape.coarse.points[found.tips] - found.roots)
    places -= shares @ places  # Not the center of area, which a forearm or a large head moves.
    spread = np.sqrt(shares @ dot(places, places) + 1e-12)
    girths = shape.memoized(ball_areas, GIRTH_RADIUS)[found.tips]
    return _Layout(found.tips, weights, places / spread, girths - shares @ girths)


def _pair_tips(source: _Layout, target: _Layout) -> TipPairs:
    """The pairings that some rotation suggests."""
    weights = np.minimum.outer(target.weights, source.weights)
    weights = (weights + np.sqrt(np.outer(target.weights, source.weights))) / 2
    rewards = REWARD - GIRTH_WEIGHT * (target.girths[:, None] - source.girths) ** 2
    misses = squared_distances((target.places @ _rotations()).reshape(-1, 3), source.places)
    gains = np.maximum(weights * (rewards - misses.reshape(ROTATIONS, *weights.shape)), 0)
    partners = _assignments(gains[np.argsort(-gains.max(axis=2).sum(axis=1))[:PROMISING_ROTATIONS]])

    chosen = np.arange(len(weights)), partners
    own, goals = weights[chosen] * (partners >= 0), source.places[partners]
    rotations = nearest_rotations(np.einsum("pk,ki,pkj->pij", own, target.places, goals))
    agreements = dot(own, rewards[chosen] - length(target.places @ rotations - goals) ** 2)
    target_tips = np.broadcast_to(target.tips, partners.shape)
    return TipPairs(source.tips[partners], target_tips, own, rotations, agreements)


def _assignments(gains: Floats) -> Ints:
    """(p, k) each row's column, or -1: the distinct best ones for tables of `gains` (r, k, l)."""
    rows, columns = np.stack([linear_sum_assignment(-table) for table in gains], axis=1)
    tables, partners = np.arange(len(gains))[:, None], np.full(gains.shape[:2], -1)
    partners[tables, rows] = np.where(gains[tables, rows, columns] > 0, columns, -1)
    partners = partners[distinct_rows(partners)[0]]
    return partners[(partners >= 0).sum(axis=1) >= FEWEST_PAIRS]


def _differences(source: Descriptors, target: Descriptors, pairs: TipPairs, row: int) -> Floats:
    """(p,) the weight of the pairs of tips that only each way has, or only that in `row`."""
    gaps = source.distances[pairs.source_tips[:, :, None], pairs.source_tips[row]]
    gaps += target.distances[pairs.target_tips[:, :, None], pairs.target_tips[row]]
    weights, own = pairs.weights, pairs.weights[row]
    is_apart = (gaps > SAME_TIP) | (weights[:, :, None] * own == 0)
    return (weights * is_apart.all(axis=2)).sum(axis=1) + is_apart.all(axis=1) @ own


@cache
def _rotations() -> Floats:
    return Rotation.from_quat(np.random.default_rng(0).normal(size=(ROTATIONS, 4))).as_matrix()
