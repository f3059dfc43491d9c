"""Ranking guesses between bodies of other proportions.

A change of size says little here. A score is the mean log of several measures that a wrong
pairing raises: each is noisy, and they seldom err together.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Floats, bell, dot, length
from ..fitting.deflating import deflated
from ..fitting.deformation import edge_weights
from ..fitting.fit import Fit
from ..fitting.misfit import Misfit
from ..fitting.morphing import Morph, Morphs, whole_body_morpher
from ..fitting.pairing import Pairing, distinct
from ..fitting.refinement import fit_plates_once
from ..fitting.shape_pair import ShapePair
from ..geometry.rotations import nearest_rotation, transformed
from ..parallel import side_by_side
from ..progress import Progress
from ..shape.descriptors import Descriptors
from ..shape.patches import Patches
from ..small_matrices import svd
from .candidate import Candidate, landmark_penalty, ranked, safest_first
from .sources import Source, guess_pairings

DISTINCT_BEYOND = 0.05  # The mean distance on the source; nearer maps differ by a slide at most.
FINALISTS = 8
HOPELESS = 0.3  # A morph that is this far behind at first look is not finished.
POOR_SCORE = -1.8  # If no morph does better, a large head or belly may be in the way.
CONTENDERS = 4
CONTENTION = 0.15  # Morphs this close in score get a fit of the plates, which has half the say.
# Plates that grow can pass a tail off as a neck, but only by changing the distances more.
DISTORTION_WEIGHT, USUAL_DISTORTION = 0.4, 0.09
# Most characters stand upright, and most face one way. That settles a close call, and no other.
UPRIGHT_BONUS, FACING_BONUS = 0.06, 0.02
STANCE_TOLERANCE = np.radians(30)
NOISE_FLOOR = 1e-3


def rank_as_unlike(
    pair: ShapePair, starts: list[Pairing], progress: Progress, sources: Sequence[Source] = ()
) -> list[Candidate]:
    """The `sources` are asked for more guesses if the shapes have to be deflated."""
    candidates = _morphed(pair, starts, progress.between(0, 0.4))
    if min(candidate.score - candidate.prior for candidate in candidates) > POOR_SCORE:
        candidates += _morphed_without_lumps(pair, candidates, sources, progress.between(0.4, 0.7))
    candidates = ranked(candidates, pair, DISTINCT_BEYOND)
    progress("Choosing a candidate", 0.7)
    close = sum(each.score < candidates[0].score + CONTENTION for each in candidates[:CONTENDERS])
    fits = side_by_side([partial(fit_plates_once, pair, c.fit, None) for c in candidates[:close]])
    scores = [_plate_score(pair, fit, misfit) for fit, misfit in fits]
    rescored = [
        replace(_with_plate_score(candidate, score), fit=fit, misfit=misfit)
        for candidate, score, (fit, misfit) in zip(candidates, scores, fits, strict=False)
    ]
    rescored += [_with_plate_score(candidate, max(scores)) for candidate in candidates[close:]]
    return safest_first(ranked(rescored, pair, DISTINCT_BEYOND), pair)


def _morphed(pair: ShapePair, starts: list[Pairing], progress: Progress) -> list[Candidate]:
    source, target = pair.descriptors
    morpher = whole_body_morpher(source, target, pair.pins)

    def scored(morphs: Morphs, penalty: float) -> Candidate:
        prior = penalty - _stance_bonus(target.coarse, morphs.target)
        return Candidate(morphs.as_fit(target), morph_score(source, target, morphs) + prior, prior)

    begun = []
    for index in distinct(starts, source, target, DISTINCT_BEYOND):
        progress("Morphing candidates", 0.6 * index / len(starts))
        penalty = landmark_penalty(pair, starts[index], is_one_body=False)
        begun.append((morpher.begin(starts[index]), penalty))
    looks = {scored(*entry): entry for entry in begun}
    kept = ranked(list(looks), pair, DISTINCT_BEYOND)[:FINALISTS]
    progress("Morphing candidates", 0.6)
    return [
        scored(morpher.finish(looks[each][0]), looks[each][1])
        if each.score < kept[0].score + HOPELESS
        else each
        for each in kept
    ]


def _morphed_without_lumps(
    pair: ShapePair, earlier: list[Candidate], sources: Sequence[Source], progress: Progress
) -> list[Candidate]:
    """New guesses and the `earlier` ones, scored on the deflated shapes and carried back."""
    source, target = pair.descriptors
    lean = deflated(pair)
    starts = guess_pairings(lean, sources, progress.between(0, 0.1))
    starts += [each.fit.pairing for each in earlier[:CONTENDERS]]
    found = ranked(_morphed(lean, starts, progress.between(0.1, 1)), pair, DISTINCT_BEYOND)
    morpher = whole_body_morpher(source, target, pair.pins)
    return [
        replace(each, fit=morpher.begin(each.fit.pairing).as_fit(target))
        for each in found[:CONTENDERS]
    ]


def _plate_score(pair: ShapePair, fit: Fit, misfit: Misfit) -> float:
    change = fit.pairing.distortion(*pair.descriptors) / USUAL_DISTORTION
    return misfit.shape_score() + DISTORTION_WEIGHT * float(np.log(change + NOISE_FLOOR))


def _with_plate_score(candidate: Candidate, score: float) -> Candidate:
    return replace(candidate, score=(candidate.score + score + candidate.prior) / 2)


def _stance_bonus(patches: Patches, morph: Morph) -> float:
    """For a map that keeps Z up, and more if it keeps the front too."""
    turn = nearest_rotation(np.tensordot(patches.areas, morph.rotations, 1))
    _, facing, upright = bell(np.arccos(np.diag(turn).clip(-1, 1)), STANCE_TOLERANCE)
    return float(upright * (UPRIGHT_BONUS + FACING_BONUS * facing))


def morph_score(source: Descriptors, target: Descriptors, morphs: Morphs) -> float:
    measures = _measures(target, source, morphs.target, morphs.pairing)
    measures += _measures(source, target, morphs.source, morphs.pairing.swapped())
    return float(np.log(measures / 2 + NOISE_FLOOR).mean())


def _measures(domain: Descriptors, codomain: Descriptors, morph: Morph, pairing: Pairing) -> Floats:
    """What is amiss with one morph; `pairing.to_source` leads from its domain."""
    patches, partner = domain.coarse, pairing.to_source
    first, second = patches.edges.T
    normals = transformed(patches.normals, morph.rotations)
    facing = 1 - patches.areas @ dot(normals, codomain.coarse.normals[partner])
    curvatures = np.abs(domain.coarse_curvature - codomain.coarse_curvature[partner])
    bending = length((morph.rotations[first] - morph.rotations[second]).reshape(-1, 9))
    stretches = svd(morph.frames[::3], compute_uv=False) + NOISE_FLOOR
    similar = morph.rotations[first] * morph.scales[first, None, None]
    expected = transformed(patches.points[first] - patches.points[second], similar)
    shear = length(morph.points[first] - morph.points[second] - expected)
    return np.array(
        [
            facing,
            patches.areas @ curvatures.sum(axis=1),
            patches.areas @ pairing.round_trips(domain),
            bending.mean(),
            np.log(stretches[:, 0] / stretches[:, 2]).mean(),
            np.average(shear, weights=np.sqrt(edge_weights(patches))) * len(patches) ** 0.5,
        ]
    )
