"""Distinct whole-body maps, best first.

Each round is dearer than the last and keeps fewer: upsampled guesses, coarse fits, plate fits.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import dot, length
from ..progress import Progress
from ..shape import PreparedShape
from .deformation import turned
from .descriptors import Descriptors
from .fitting import Fit, Fitter, closest_pairing, coarse_fit
from .landmarks import Pins
from .mending import mended, tearing
from .pairing import Pairing, distinct
from .plates import Misfit, PlateFitter, Schedule
from .seeds import moment_maps
from .upsampling import Upsampler

FITTED = 6  # Between unlike shapes the right guess can be fourth after upsampling.
CONTENDERS = 3
CONTENTION = 0.12  # Coarse fits this close, in the log of their scores, are too close to call.
TRIAL = Schedule(steps=5)
ALIGNED_WITHIN = 0.06  # The mean distance below which the objects' placement may mean something.
SAME_BELOW = 0.02  # The mean distance on the source below which two maps are one.
ELSEWHERE = 0.15  # Two maps disagree on a patch if they put it this far apart.
VARIANT_SHARE = 0.3  # Disagreeing on less of the area, they differ by a pair of limbs at most.
LANDMARK_PENALTY = 5.0  # Added to a score for each unit by which the landmarks are missed.


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    score: float  # A logarithm; lower is better. Only differences mean anything.
    penalty: float  # The part of it that comes from landmarks.
    misfit: Misfit | None = None  # Known once the plates have been fitted.


def find_candidates(
    source: PreparedShape,
    target: PreparedShape,
    pins: Pins,
    plates: PlateFitter,
    progress: Progress,
) -> list[Candidate]:
    ours, theirs = source.descriptors, target.descriptors
    progress("Searching the moments")
    upsampler = Upsampler(ours, theirs, pins.steering(ours, theirs))
    guesses = [upsampler.pairing(matrix) for matrix in moment_maps(source, target)]
    if len(pins):
        guesses.append(upsampler.prior_pairing())
    upsampled = upsampler.refined(guesses, progress.between(0.1, 0.45))
    starts = [mended(pairing, ours, theirs) for pairing in upsampled]
    starts = [starts[index] for index in distinct(starts, ours, theirs, SAME_BELOW)[:FITTED]]
    starts += _present_alignment(ours, theirs)

    fitter = Fitter(ours.coarse, theirs.coarse, pins)
    candidates = []
    for index, start in enumerate(starts):
        progress("Fitting candidates", 0.45 + 0.35 * index / len(starts))
        fit = coarse_fit(fitter, ours, theirs, start)
        penalty = LANDMARK_PENALTY * pins.mean_miss(ours, theirs, start)
        candidates.append(Candidate(fit, _coarse_score(fitter, fit) + penalty, penalty))
    candidates = _ranked(candidates, ours, theirs)

    progress("Choosing a candidate", 0.8)
    bar = candidates[0].score + CONTENTION
    close = sum(candidate.score < bar for candidate in candidates[:CONTENDERS])
    contenders = [_rescored(candidate, plates) for candidate in candidates[:close]]
    contenders = _ranked(_charged_for_tears(contenders, ours, theirs), ours, theirs)
    shift = contenders[0].score - candidates[0].score  # Puts both kinds of score on one scale.
    others = [replace(c, score=max(c.score, bar) + shift) for c in candidates[close:]]
    return contenders + others


def tried(candidate: Candidate, plates: PlateFitter) -> tuple[Fit, Misfit]:
    """The candidate after its first plate fit, which the contenders have had already."""
    if candidate.misfit is None:
        return plates.fit(candidate.fit, TRIAL)
    return candidate.fit, candidate.misfit


def _rescored(candidate: Candidate, plates: PlateFitter) -> Candidate:
    fit, misfit = tried(candidate, plates)
    return Candidate(fit, misfit.score() + candidate.penalty, candidate.penalty, misfit)


def _charged_for_tears(
    candidates: list[Candidate], source: Descriptors, target: Descriptors
) -> list[Candidate]:
    """Each scored worse by how much more it tears than the best of its variants.

    Two legs swapped at the chest can strain the plates no more than the pose does, but they cross.
    Between maps that differ everywhere, tears say little.
    """
    pairings = [candidate.fit.pairing for candidate in candidates]
    tears = np.array([tearing(pairing, source, target) for pairing in pairings])
    charged = []
    for candidate, pairing, own in zip(candidates, pairings, tears, strict=True):
        separations = np.array([pairing.separation(other, source) for other in pairings])
        variants = (separations > ELSEWHERE) @ target.coarse.areas < VARIANT_SHARE
        charged.append(replace(candidate, score=candidate.score + own - tears[variants].min()))
    return charged


def _present_alignment(source: Descriptors, target: Descriptors) -> list[Pairing]:
    """The closest points with both shapes centered, if they are turned and posed alike."""
    ours, theirs = source.coarse, target.coarse
    points = theirs.points - theirs.areas @ theirs.points + ours.areas @ ours.points
    pairing = closest_pairing(ours, points, theirs.normals)
    forward = theirs.areas @ length(points - ours.points[pairing.to_source])
    backward = ours.areas @ length(points[pairing.to_target] - ours.points)
    return [pairing] if (forward + backward) / 2 < ALIGNED_WITHIN else []


def _coarse_score(fitter: Fitter, fit: Fit) -> float:
    """Strain, bending and disagreement of normals. A body back to front strains little."""
    ours, theirs, pairing = fitter.source, fitter.target, fit.pairing
    strain = theirs.areas @ fitter.deformer.strain(fit.points)
    bending = length(np.diff(fit.rotations.reshape(-1, 9)[theirs.edges], axis=1)).mean()
    normals = turned(theirs.normals, fit.rotations)
    agreement = theirs.areas @ dot(normals, ours.normals[pairing.to_source])
    agreement += ours.areas @ dot(normals[pairing.to_target], ours.normals)
    return float(np.log(np.maximum([strain, bending, 1 - agreement / 2], 1e-3)).mean())


def _ranked(
    candidates: list[Candidate], source: Descriptors, target: Descriptors
) -> list[Candidate]:
    ordered = sorted(candidates, key=lambda candidate: candidate.score)
    pairings = [candidate.fit.pairing for candidate in ordered]
    return [ordered[index] for index in distinct(pairings, source, target, SAME_BELOW)]
