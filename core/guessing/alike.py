"""Ranking guesses as if both shapes were one body in two poses.

Each round is dearer than the last and keeps fewer: coarse fits, then plate fits.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import dot, length
from ..fitting.elastic import Fitter, coarse_fit
from ..fitting.fit import Fit
from ..fitting.pairing import SAME_BELOW, Pairing, are_variants
from ..fitting.refinement import fit_plates_once
from ..fitting.shape_pair import ShapePair
from ..fitting.tears import tearing
from ..geometry.rotations import transformed
from ..parallel import side_by_side
from ..progress import Progress
from ..shape.descriptors import Descriptors
from .candidate import Candidate, landmark_penalty, ranked

CONTENDERS = 3
CONTENTION = 0.12  # Coarse fits this close, in the log of their scores, are too close to call.


def rank_as_alike(pair: ShapePair, starts: list[Pairing], progress: Progress) -> list[Candidate]:
    source, target = pair.descriptors
    fitter = Fitter(source.coarse, target.coarse, pair.pins)
    candidates = []
    for index, start in enumerate(starts):
        progress("Fitting candidates", 0.65 * index / len(starts))
        fit = coarse_fit(fitter, source, target, start)
        penalty = landmark_penalty(pair, start, is_one_body=True)
        candidates.append(Candidate(fit, _coarse_score(fitter, fit) + penalty, penalty))
    candidates = ranked(candidates, pair, SAME_BELOW)

    progress("Choosing a candidate", 0.65)
    bar = candidates[0].score + CONTENTION
    close = sum(candidate.score < bar for candidate in candidates[:CONTENDERS])
    contenders = side_by_side([partial(_rescored, pair, each) for each in candidates[:close]])
    contenders = ranked(_charged_for_tears(contenders, source, target), pair, SAME_BELOW)
    shift = contenders[0].score - candidates[0].score  # Puts both kinds of score on one scale.
    others = [replace(c, score=max(c.score, bar) + shift) for c in candidates[close:]]
    return contenders + others


def _rescored(pair: ShapePair, candidate: Candidate) -> Candidate:
    fit, misfit = fit_plates_once(pair, candidate.fit, candidate.misfit)
    return Candidate(fit, misfit.score() + candidate.prior, candidate.prior, misfit)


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
        variants = [are_variants(pairing, other, source, target) for other in pairings]
        charged.append(replace(candidate, score=candidate.score + own - tears[variants].min()))
    return charged


def _coarse_score(fitter: Fitter, fit: Fit) -> float:
    """Strain, bending and disagreement of normals. A body back to front strains little."""
    source, target, pairing = fitter.source, fitter.target, fit.pairing
    strain = target.areas @ fitter.deformer.strain(fit.points)
    bending = length(np.diff(fit.rotations.reshape(-1, 9)[target.edges], axis=1)).mean()
    normals = transformed(target.normals, fit.rotations)
    agreement = target.areas @ dot(normals, source.normals[pairing.to_source])
    agreement += source.areas @ dot(normals[pairing.to_target], source.normals)
    return float(np.log(np.maximum([strain, bending, 1 - agreement / 2], 1e-3)).mean())
