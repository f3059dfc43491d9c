"""One body in two poses: from the paper's moments, registered as rigidly as possible."""

import numpy as np

from ...arrays import dot, length
from ...geometry.rotations import transformed
from ...initialization.sources import FIRST_SOURCES, guess_pairings
from ...progress import Progress
from ...registration.arap_icp import ArapICP, coarse_fit, first_looks
from ...registration.fit import Fit
from ...registration.pairing import SAME_BELOW, Pairing
from ...registration.shape_pair import ShapePair
from ..damage_signs import find_opening
from ..hypothesis import Hypothesis, spectral_distance
from ..priors import landmark_prior
from ..ranking import Ranking
from ..screening import screened, screening_score

UNLIKE_SPECTRUM = 0.09  # Beyond this `spectral_distance`, a rigid fit is at most a better start.
HOPELESS = 0.25  # A start that is this far behind at first look is not fitted.
CONTENDERS = 3
CONTENTION = 0.12


def isometric(pair: ShapePair, _: Ranking, progress: Progress) -> list[Hypothesis]:
    # Holes change a spectrum as much as other proportions do.
    if spectral_distance(pair.source, pair.target) > UNLIKE_SPECTRUM and not find_opening(pair):
        return []
    starts = pair.memoized(spectral_starts, progress=progress.between(0, 0.5))
    return rigidly_from(pair, starts, progress.between(0.5, 1))


def spectral_starts(pair: ShapePair, progress: Progress) -> list[Pairing]:
    return guess_pairings(pair, FIRST_SOURCES, progress)


def rigidly_from(pair: ShapePair, starts: list[Pairing], progress: Progress) -> list[Hypothesis]:
    source, target = pair.descriptors
    icp = ArapICP(source.coarse, target.coarse, pair.pins)

    def scored(fit: Fit, prior: float) -> Hypothesis:
        return Hypothesis(
            "isometric", pair.source, pair.target, fit, _coarse_score(icp, fit), prior
        )

    looks = first_looks(icp, starts)
    found = [scored(each, landmark_prior(pair, each.pairing, is_rigid=True)) for each in looks]
    bar = min(map(screening_score, found)) + HOPELESS
    for index, look in enumerate(found):
        progress("Fitting candidates", 0.65 * index / len(starts))
        if screening_score(look) < bar:
            found[index] = scored(coarse_fit(icp, source, target, look.fit), look.penalty)
    progress("Choosing a candidate", 0.65)
    return screened(pair, found, SAME_BELOW, CONTENDERS, CONTENTION)


def _coarse_score(icp: ArapICP, fit: Fit) -> float:
    """Strain, bending and disagreement of normals. A body back to front strains little."""
    source, target, pairing = icp.source, icp.target, fit.pairing
    strain = target.areas @ icp.deformer.strain(fit.points)
    bending = length(np.diff(fit.rotations.reshape(-1, 9)[target.edges], axis=1)).mean()
    normals = transformed(target.normals, fit.rotations)
    agreement = target.areas @ dot(normals, source.normals[pairing.to_source])
    agreement += source.areas @ dot(normals[pairing.to_target], source.normals)
    return float(np.log(np.maximum([strain, bending, 1 - agreement / 2], 1e-3)).mean())
