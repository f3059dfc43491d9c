"""Landmarks that contradict what the shapes themselves say."""

from dataclasses import replace

import numpy as np

from ..fitting.pins import Pins
from ..fitting.shape_pair import ShapePair
from ..progress import Progress
from .confidence import judge_first
from .doubts import STRAY_LANDMARK, TRUSTED, Verdict
from .searching import find_candidates

STRAY_BEYOND = 0.2  # Farther than a map slides along a limb, and nearer than the next limb.
CONFIDENCE_IF_STRAY = 0.4  # Either the landmark is wrong, or the shapes mislead.
MOST_NAMED = 5


def with_landmarks_checked(pair: ShapePair, verdict: Verdict, progress: Progress) -> Verdict:
    """The verdict, with a warning for each landmark that is far from a trusted map without any."""
    if len(pair.pins) == 0:
        return verdict
    free = ShapePair(pair.source, pair.target, Pins.none())
    candidates = find_candidates(free, progress)
    if judge_first(free, candidates).confidence < TRUSTED:
        return verdict
    (source, target), pairing = pair.descriptors, candidates[0].fit.pairing
    on_source, on_target = pair.pins.patches(source, target)
    # The smaller miss counts: a tail that only one has is far from its partner on that one alone.
    misses = np.minimum(
        source.distances[on_source, pairing.to_source[on_target]],
        target.distances[on_target, pairing.to_target[on_source]],
    )
    strays = np.flatnonzero(misses > STRAY_BEYOND)
    if len(strays) == 0:
        return verdict
    worst = strays[np.argsort(-misses[strays], kind="stable")[:MOST_NAMED]]
    warnings = [STRAY_LANDMARK.format(index + 1) for index in sorted(worst)]
    confidence = min(verdict.confidence, CONFIDENCE_IF_STRAY)
    return replace(verdict, confidence=confidence, warnings=warnings + verdict.warnings)
