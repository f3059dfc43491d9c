"""A whole-body map with its score."""

from dataclasses import dataclass

from ..fitting.fit import Fit
from ..fitting.misfit import Misfit
from ..fitting.pairing import distinct
from ..fitting.shape_pair import ShapePair

LANDMARK_PENALTY = 5.0  # Added to a score for each unit by which the landmarks are missed.


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    score: float  # A logarithm; lower is better. Only differences mean anything.
    prior: float  # The part of it that comes from landmarks and stance, not from the fit.
    misfit: Misfit | None = None  # Known once the plates have been fitted.


def ranked(candidates: list[Candidate], pair: ShapePair, apart: float) -> list[Candidate]:
    """The best first, without those that are on average less than `apart` from a better one."""
    ordered = sorted(candidates, key=lambda candidate: candidate.score)
    pairings = [candidate.fit.pairing for candidate in ordered]
    return [ordered[index] for index in distinct(pairings, *pair.descriptors, apart)]
