"""Landmarks that contradict what the shapes themselves say."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..fitting.shape_pair import ShapePair
from ..progress import Progress
from ..scans.scan_candidate import ScanCandidate
from .confidence import judge_first
from .doubts import STRAY_LANDMARK, TRUSTED, Verdict
from .scan_findings import ScanFindings
from .searching import search

STRAY_BEYOND = 0.2  # Farther than a map slides along a limb, and nearer than the next limb.
CONFIDENCE_IF_STRAY = 0.4  # Either the landmark is wrong, or the shapes mislead.
MOST_NAMED = 5
WORSE_MISFIT = 0.04


def with_landmarks_checked(
    pair: ShapePair, verdict: Verdict, progress: Progress, drape: ScanCandidate | None = None
) -> Verdict:
    """The verdict, with a warning for each landmark that is far from a trusted map without any.

    `drape` is the map with them, if it is one.
    """
    if len(pair.pins) == 0:
        return verdict
    free = pair.unpinned
    found = search(free, progress)
    if isinstance(found, ScanFindings):
        # A landmark that mends a fused limb disagrees too, but the fit is no worse for it.
        is_better = drape is None or found.best.misfit < drape.misfit - WORSE_MISFIT
        if not (found.is_trusted and is_better):
            return verdict
        return _with_strays_named(verdict, found.best.with_pins(pair).misses)
    if judge_first(free, found).confidence < TRUSTED:
        return verdict
    (source, target), pairing = pair.descriptors, found[0].fit.pairing
    on_source, on_target = pair.pins.patches(source, target)
    # The smaller miss counts: a tail that only one has is far from its partner on that one alone.
    misses = np.minimum(
        source.distances[on_source, pairing.to_source[on_target]],
        target.distances[on_target, pairing.to_target[on_source]],
    )
    return _with_strays_named(verdict, misses)


def _with_strays_named(verdict: Verdict, misses: Floats) -> Verdict:
    strays = np.flatnonzero(misses > STRAY_BEYOND)
    if len(strays) == 0:
        return verdict
    worst = strays[np.argsort(-misses[strays], kind="stable")[:MOST_NAMED]]
    warnings = [STRAY_LANDMARK.format(index + 1) for index in sorted(worst)]
    confidence = min(verdict.confidence, CONFIDENCE_IF_STRAY)
    return replace(verdict, confidence=confidence, warnings=warnings + verdict.warnings)
