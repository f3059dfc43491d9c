"""Bodies of other proportions: from limbs and stance too, registered by a smooth affine field.

A change of size says little here. A score is the mean log of several measures that a wrong
pairing raises: each is noisy, and they seldom err together.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...arrays import Floats, dot, length
from ...geometry.rotations import transformed
from ...initialization.sources import FURTHER_SOURCES, Source, guess_pairings
from ...parallel import both, in_parallel
from ...progress import Progress
from ...registration.affine_icp import Morph, Morphs, whole_body_icp
from ...registration.arap import edge_weights
from ...registration.deflating import deflated
from ...registration.pairing import Pairing, distinct
from ...registration.shape_pair import ShapePair
from ...shape.descriptors import Descriptors
from ...small_matrices import svd
from ..hypothesis import Hypothesis
from ..priors import landmark_prior
from ..ranking import Ranking
from ..screening import by_score, screened, screening_score
from .isometric import spectral_starts

DISTINCT_BEYOND = 0.05  # The mean distance on the source; nearer maps differ by a slide at most.
FINALISTS = 8
HOPELESS = 0.3  # A morph that is this far behind at first look is not finished.
POOR_SCORE = -1.8  # If no morph does better, a large head or belly may be in the way.
CONTENDERS = 4
CONTENTION = 0.2
NOISE_FLOOR = 1e-3


def non_isometric(pair: ShapePair, known: Ranking, progress: Progress) -> list[Hypothesis]:
    starts = [each.pairing for each in known if each.is_registered and not each.one_way]
    spectral, further = both(
        partial(pair.memoized, spectral_starts, progress=progress.between(0, 0.15)),
        partial(guess_pairings, pair, FURTHER_SOURCES, progress.between(0.15, 0.25)),
    )
    starts += spectral + further
    return affinely_from(pair, starts, progress.between(0.25, 1), FURTHER_SOURCES)


def affinely_from(
    pair: ShapePair, starts: list[Pairing], progress: Progress, sources: Sequence[Source] = ()
) -> list[Hypothesis]:
    """The `sources` are asked for more guesses if the shapes have to be deflated."""
    found = morphed(pair, starts, progress.between(0, 0.4))
    if min(each.score for each in found) > POOR_SCORE:
        found += _morphed_without_lumps(pair, found, sources, progress.between(0.4, 0.7))
    progress("Choosing a candidate", 0.7)
    return screened(pair, found, DISTINCT_BEYOND, CONTENDERS, CONTENTION)


def morphed(pair: ShapePair, starts: list[Pairing], progress: Progress) -> list[Hypothesis]:
    source, target = pair.descriptors
    icp = whole_body_icp(source, target, pair.pins)

    def scored(morphs: Morphs, penalty: float) -> Hypothesis:
        score = _morph_score(source, target, morphs)
        return Hypothesis(
            "non-isometric", pair.source, pair.target, morphs.as_fit(target), score, penalty
        )

    def begun(start: Pairing) -> tuple[Hypothesis, Morphs]:
        morphs = icp.begin(start)
        return scored(morphs, landmark_prior(pair, start, is_rigid=False)), morphs

    def finished(look: Hypothesis, bar: float) -> Hypothesis:
        is_hopeful = screening_score(look) < bar
        return scored(icp.finish(looks[look]), look.penalty) if is_hopeful else look

    progress("Morphing candidates")
    different = distinct(starts, source, target, DISTINCT_BEYOND)
    looks = dict(in_parallel([partial(begun, starts[index]) for index in different]))
    kept = by_score(list(looks), DISTINCT_BEYOND)[:FINALISTS]
    progress("Morphing candidates", 0.6)
    bar = screening_score(kept[0]) + HOPELESS
    return in_parallel([partial(finished, each, bar) for each in kept])


def _morphed_without_lumps(
    pair: ShapePair, earlier: list[Hypothesis], sources: Sequence[Source], progress: Progress
) -> list[Hypothesis]:
    """New guesses and the `earlier` ones, scored on the deflated shapes and carried back."""
    source, target = pair.descriptors
    lean = deflated(pair)
    starts = guess_pairings(lean, sources, progress.between(0, 0.1))
    starts += [each.pairing for each in by_score(earlier, DISTINCT_BEYOND)[:CONTENDERS]]
    found = [
        replace(each, source=pair.source, target=pair.target)
        for each in morphed(lean, starts, progress.between(0.1, 1))
    ]
    icp = whole_body_icp(source, target, pair.pins)
    return [
        replace(each, fit=icp.begin(each.pairing).as_fit(target))
        for each in by_score(found, DISTINCT_BEYOND)[:CONTENDERS]
    ]


def _morph_score(source: Descriptors, target: Descriptors, morphs: Morphs) -> float:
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
