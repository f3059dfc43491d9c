"""Landmarks that contradict what the shapes themselves say."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..findings import Code, Finding
from ..registration.shape_pair import ShapePair
from ..search.confidence import TRUSTED, confidence
from ..search.hypothesis import Hypothesis
from ..search.ranking import Ranking
from .verdict import Verdict

STRAY_BEYOND = 0.2  # Farther than a map slides along a limb, and nearer than the next limb.
CONFIDENCE_IF_STRAY = 0.4  # Either the landmark is wrong, or the shapes mislead.
MOST_NAMED = 5
WORSE_FIT = 0.5  # In energy.


def with_landmarks_checked(
    pair: ShapePair, chosen: Hypothesis, verdict: Verdict, unpinned: Ranking
) -> Verdict:
    """The verdict, with a finding for each landmark that is far from a trusted map without any."""
    free = unpinned[0]
    if confidence(free, unpinned) < TRUSTED:
        return verdict
    # A landmark that mends a fused limb disagrees too, but the fit is no worse for it.
    if chosen.one_way and not free.is_untorn_isometry and chosen.energy < free.energy + WORSE_FIT:
        return verdict
    if free.one_way:
        return _with_strays_named(verdict, free.one_way.with_pins(pair).misses)
    source, target = pair.descriptors
    on_source, on_target = pair.pins.patches(source, target)
    # The smaller miss counts: a tail that only one has is far from its partner on that one alone.
    misses = np.minimum(
        source.distances[on_source, free.pairing.to_source[on_target]],
        target.distances[on_target, free.pairing.to_target[on_source]],
    )
    return _with_strays_named(verdict, misses)


def _with_strays_named(verdict: Verdict, misses: Floats) -> Verdict:
    strays = np.flatnonzero(misses > STRAY_BEYOND)
    if len(strays) == 0:
        return verdict
    worst = strays[np.argsort(-misses[strays], kind="stable")[:MOST_NAMED]]
    named = [Finding(Code.STRAY_LANDMARK, value=int(index) + 1) for index in sorted(worst)]
    lowered = min(verdict.confidence, CONFIDENCE_IF_STRAY)
    return replace(verdict, confidence=lowered, findings=named + verdict.findings)
