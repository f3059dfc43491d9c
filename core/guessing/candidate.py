"""A whole-body map with its score."""

from dataclasses import dataclass

import numpy as np

from ..fitting.fit import Fit
from ..fitting.misfit import Misfit
from ..fitting.pairing import Pairing, are_variants, distinct
from ..fitting.shape_pair import ShapePair

# On the score, for each landmark's squared miss. A wrong limb misses by 0.6 or more. A right map
# between unlike bodies may have slid by half of that, and that is just where users put landmarks.
LANDMARK_PENALTY, LANDMARK_PENALTY_IF_UNLIKE = 1.5, 0.5
SCORE_NOISE = 0.04  # Between unlike shapes, the meshing alone changes a score by about this.


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    score: float  # A logarithm; lower is better. Only differences mean anything.
    prior: float  # The part of it that comes from landmarks and stance, not from the fit.
    misfit: Misfit | None = None  # Known once the plates have been fitted.

    @property
    def is_one_body(self) -> bool:
        """Whether it was ranked with rigid plates. Scores compare only within one kind."""
        return self.fit.growth is None


def landmark_penalty(pair: ShapePair, pairing: Pairing, *, is_one_body: bool) -> float:
    """What adds to the score of a map that starts from `pairing`; 0 without landmarks."""
    misses = pair.pins.misses(*pair.descriptors, pairing)
    weight = LANDMARK_PENALTY if is_one_body else LANDMARK_PENALTY_IF_UNLIKE
    return weight * float(misses @ misses)


def ranked(candidates: list[Candidate], pair: ShapePair, apart: float) -> list[Candidate]:
    """The best first, without those that are on average less than `apart` from a better one."""
    ordered = sorted(candidates, key=lambda candidate: candidate.score)
    pairings = [candidate.fit.pairing for candidate in ordered]
    return [ordered[index] for index in distinct(pairings, *pair.descriptors, apart)]


def safest_first(candidates: list[Candidate], pair: ShapePair) -> list[Candidate]:
    """Of the ranked `candidates` that tie, the kind that is nearest to all likely maps comes first.

    Three maps that differ by a pair of legs outvote one that is head for tail. Among those three,
    the score decides.
    """
    source, target = pair.descriptors
    lags = np.array([each.score - candidates[0].score for each in candidates])

    def expected_error(one: Candidate) -> float:
        apart = [one.fit.pairing.separation(other.fit.pairing, source) for other in candidates]
        return float(np.exp(-lags / SCORE_NOISE) @ np.array(apart) @ target.coarse.areas)

    tied = [each for each, lag in zip(candidates, lags, strict=True) if lag < SCORE_NOISE]
    safest = min(tied, key=expected_error).fit.pairing
    first = next(each for each in tied if are_variants(each.fit.pairing, safest, source, target))
    return [first, *(each for each in candidates if each is not first)]
