"""Landmarks that contradict what the shapes themselves say."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats
from ..fitting.pins import Pins
from ..fitting.shape_pair import ShapePair
from ..progress import Progress
from ..scans.scan_search import ScanCandidate
from .confidence import judge_first
from .doubts import STRAY_LANDMARK, TRUSTED, Verdict
from .scan_findings import LEAST_MERIT, find_drapes
from .searching import find_candidates

STRAY_BEYOND = 0.2  # Farther than a map slides along a limb, and nearer than the next limb.
CONFIDENCE_IF_STRAY = 0.4  # Either the landmark is wrong, or the shapes mislead.
MOST_NAMED = 5
WORSE_MISFIT = 0.1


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
    return _with_strays_named(verdict, misses)


def with_scan_landmarks_checked(
    candidate: ScanCandidate, verdict: Verdict, progress: Progress
) -> Verdict:
    """The same for a drape, whose `verdict.local` is for the scan's patches.

    A landmark that mends a fused limb also disagrees with the drape without it, but fits better.
    """
    pair, (model, scan) = candidate.pair, candidate.pair.descriptors
    on_scan, on_model = pair.pins.patches(scan, model)
    if len(on_scan) == 0 or min(verdict.confidence, verdict.local[on_scan].min()) >= TRUSTED:
        return verdict
    free = find_drapes([replace(pair, pins=Pins.none())], LEAST_MERIT, progress)
    if not free or not free.is_trusted or free.best.misfit > candidate.misfit - WORSE_MISFIT:
        return verdict
    sample = KDTree(free.best.draper.points).query(pair.pins.source_points)[1]
    landed = model.coarse.of_vertex[free.best.drape.partners[sample]]
    return _with_strays_named(verdict, model.distances[on_model, landed])


def _with_strays_named(verdict: Verdict, misses: Floats) -> Verdict:
    strays = np.flatnonzero(misses > STRAY_BEYOND)
    if len(strays) == 0:
        return verdict
    worst = strays[np.argsort(-misses[strays], kind="stable")[:MOST_NAMED]]
    warnings = [STRAY_LANDMARK.format(index + 1) for index in sorted(worst)]
    confidence = min(verdict.confidence, CONFIDENCE_IF_STRAY)
    return replace(verdict, confidence=confidence, warnings=warnings + verdict.warnings)
