"""Distinct whole-body maps, best first."""

from dataclasses import dataclass

from ..arrays import Floats
from ..progress import Progress
from ..shape import PreparedShape
from .descriptors import Descriptors
from .fitting import Fit, Fitter, coarse_fit
from .landmarks import Pins
from .pairing import Pairing
from .seeds import moment_maps
from .upsampling import Upsampler

FITTED = 6
SAME_BELOW = 0.02


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    strain: Floats
    score: float


def find_candidates(
    source: PreparedShape, target: PreparedShape, pins: Pins, progress: Progress
) -> list[Candidate]:
    ours, theirs = source.descriptors, target.descriptors
    upsampler = Upsampler(ours, theirs, pins.steering(ours, theirs))
    progress("Searching the moments")
    starts = [upsampler.pairing(matrix) for matrix in moment_maps(source, target)]
    refined = []
    for index, start in enumerate(starts):
        progress("Upsampling candidates", 0.1 + 0.4 * index / len(starts))
        refined.append(upsampler.refined(start))
    pairings = [pairing for pairing, _ in sorted(refined, key=lambda entry: entry[1])]
    pairings = [pairings[i] for i in _distinct(pairings, ours, theirs)[:FITTED]]

    fitter = Fitter(ours.coarse, theirs.coarse, pins)
    candidates = []
    for index, pairing in enumerate(pairings):
        progress("Comparing candidates", 0.5 + 0.5 * index / len(pairings))
        fit = coarse_fit(fitter, ours, theirs, pairing)
        strain = fitter.deformer.strain(fit.points)
        candidates.append(Candidate(fit, strain, float(theirs.coarse.areas @ strain)))
    candidates.sort(key=lambda candidate: candidate.score)
    return [candidates[i] for i in _distinct([c.fit.pairing for c in candidates], ours, theirs)]


def _distinct(pairings: list[Pairing], source: Descriptors, target: Descriptors) -> list[int]:
    kept: list[int] = []
    for index, pairing in enumerate(pairings):
        gaps = (target.coarse.areas @ pairing.separation(pairings[i], source) for i in kept)
        if all(gap > SAME_BELOW for gap in gaps):
            kept.append(index)
    return kept
