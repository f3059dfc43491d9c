"""One shape is a part, or has fused limbs: from local charts, registered one way.

The intact shape is laid over the damaged one, which alone pulls.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...arrays import group_argmin
from ...geometry.rotations import transformed
from ...linear.dense import squared_distances
from ...parallel import in_parallel
from ...progress import Progress
from ...registration.descent import SPACE, search_coordinates
from ...registration.pairing import Pairing
from ...registration.shape_pair import ShapePair
from ...scans.one_way_fit import OneWayFit
from ...scans.one_way_icp import SAMPLES
from ...scans.scan_pair import ScanPair
from ...scans.scan_search import refined, trial_fits
from ..damage_signs import find_opening, sides_joined_at_landmarks
from ..hypothesis import Hypothesis
from ..priors import DENIAL_PENALTY
from ..ranking import SAME_MAP, Ranking

CONTENTION = 0.3  # A trial is rough, so all that are this near the best are registered.
LEAST_INLIER_SCORE = 9.0  # Of anchors that are worth a fit. Unrelated shapes reach nearly this.


def open_part(pair: ShapePair, _: Ranking, progress: Progress) -> list[Hypothesis]:
    """For a shape with more borders than the other."""
    opening = find_opening(pair)
    if opening is None:
        return []
    return _one_way(pair, opening.sides, 0 if opening.is_wide else LEAST_INLIER_SCORE, progress)


def closed_scan(pair: ShapePair, known: Ranking, progress: Progress) -> list[Hypothesis]:
    """A bust, or a body whose limbs are fused. Either shape may be the scan."""
    if find_opening(pair):
        return []
    sides = sides_joined_at_landmarks(pair) or [True, False]
    found = _one_way(pair, sides, LEAST_INLIER_SCORE, progress)
    # One that parts no join and repeats the best whole map has nothing to add, and is less exact.
    return [each for each in found if known[0].separation(each) > SAME_MAP or each.is_torn]


def _one_way(
    pair: ShapePair, sides: list[bool], least_score: float, progress: Progress
) -> list[Hypothesis]:
    """`sides` says for each way to try whether the target is the scan."""
    pairs = [ScanPair.of(pair, scan_is_target) for scan_is_target in sides]
    trials = trial_fits(pairs, progress, least_score)
    close = [each for each in trials if each.adjusted_score < trials[0].adjusted_score + CONTENTION]
    finals = in_parallel([partial(refined, each) for each in close])
    found = [as_hypothesis(pair, each, is_registered=True) for each in finals]
    return found + [as_hypothesis(pair, each, is_registered=False) for each in trials[len(close) :]]


def as_hypothesis(pair: ShapePair, candidate: OneWayFit, *, is_registered: bool) -> Hypothesis:
    fit = replace(candidate.registration.fit, pairing=_patch_pairing(candidate))
    prior = DENIAL_PENALTY * candidate.denied_share
    return Hypothesis(
        "partial",
        pair.source,
        pair.target,
        fit,
        candidate.score,
        prior,
        is_registered,
        one_way=candidate,
    )


def _patch_pairing(candidate: OneWayFit) -> Pairing:
    """With the scan as the source. A patch of the model that nothing lands on takes the nearest."""
    (model, scan), registration = candidate.pair.descriptors, candidate.registration
    nodes, patches = model.coarse, scan.coarse
    moved = search_coordinates(
        registration.fit.points, transformed(nodes.normals, registration.fit.rotations)
    )
    goals = search_coordinates(patches.points * registration.scale, patches.normals)
    costs = squared_distances(moved[SPACE], goals[SPACE])
    nearest = Pairing.cheapest(costs)
    on_node, on_patch = nodes.of_vertex[registration.partners], patches.of_vertex[SAMPLES]
    forward, backward = (
        group_argmin(own, costs[on_node, on_patch], count)
        for own, count in ((on_node, len(nodes)), (on_patch, len(patches)))
    )
    return Pairing(
        np.where(forward >= 0, on_patch[forward], nearest.to_source),
        np.where(backward >= 0, on_node[backward], nearest.to_target),
    )
