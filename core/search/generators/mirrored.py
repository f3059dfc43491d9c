"""A left hand against a right one, which no turn brings together."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...fitting.shape_pair import ShapePair
from ...guessing.from_limbs import limb_guesses
from ...guessing.sources import guess_pairings
from ...progress import Progress
from ...shape.extremities import find_extremities
from ...shape.preparation import PreparedShape
from ...spectral.signatures import wave_kernel_signatures
from ..hypothesis import Hypothesis
from ..ranking import Ranking
from ..screening import by_score, screened
from .isometric import spectral_starts
from .non_isometric import DISTINCT_BEYOND, morphed

HOPELESS = 0.05  # In the score of a morph, behind the best one without a mirror.
CONTENDERS, CONTENTION = 2, 0.1
OTHER_TIP = 0.2  # Two fingertips are farther apart along the surface.
EXCHANGED_SHARE = 0.45  # Of the tips. Two fingers that have changed places are no symmetry.
EXCHANGE_PENALTY = 2.5  # In energy. It may be a side swap of a map that no generator has found.
SYMMETRIC_BELOW = 0.2  # In wave kernel signatures, a body's sides differ by about half of this.


def mirrored(pair: ShapePair, known: Ranking, progress: Progress) -> list[Hypothesis]:
    """None for a body with two like sides: where its poses are mirrored, they would be swapped."""
    seen, whole = (
        pair.in_mirror(),
        [each for each in known if not (each.one_way or each.is_mirrored)],
    )
    starts = seen.memoized(spectral_starts, progress=progress.between(0, 0.3))
    starts = starts + guess_pairings(seen, [limb_guesses], progress.between(0.3, 0.4))
    found = by_score(morphed(seen, starts, progress.between(0.4, 1)), DISTINCT_BEYOND)
    bar = min((each.score for each in whole if each.grows), default=np.inf) + HOPELESS
    if found[0].score > bar or _only_swaps_sides(found[0], whole[0]):
        return []
    found = [each for each in found[:CONTENDERS] if not _only_swaps_sides(each, whole[0])]
    found = screened(seen, found, DISTINCT_BEYOND, CONTENDERS, CONTENTION)
    return [
        replace(
            each,
            generator="mirrored",
            is_mirrored=True,
            penalty=each.penalty + EXCHANGE_PENALTY * _exchanges_tips(each, whole[0]),
        )
        for each in found
    ]


def _exchanges_tips(one: Hypothesis, other: Hypothesis) -> bool:
    found = other.target.descriptors.memoized(find_extremities)
    is_moved = (
        one.pairing.separation(other.pairing, other.source.descriptors)[found.tips] > OTHER_TIP
    )
    return bool(found.weights @ is_moved > EXCHANGED_SHARE * found.weights.sum())


def _only_swaps_sides(one: Hypothesis, other: Hypothesis) -> bool:
    """Whether two maps differ by an intrinsic symmetry, of either shape, that exchanges limbs."""
    source, target = other.source.descriptors, other.target.descriptors
    on_source, on_target = (each.memoized(_signatures) for each in (other.source, other.target))
    forward = on_source[one.pairing.to_source] - on_source[other.pairing.to_source]
    backward = on_target[one.pairing.to_target] - on_target[other.pairing.to_target]
    changes = target.coarse.areas @ np.abs(forward), source.coarse.areas @ np.abs(backward)
    return min(each.mean() for each in changes) < SYMMETRIC_BELOW and _exchanges_tips(one, other)


def _signatures(shape: PreparedShape) -> Floats:
    return np.sqrt(wave_kernel_signatures(shape.spectrum, shape.descriptors.coarse.centers))
