"""The ways in which a scan can lie on a model, ranked, and the last fit of one."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..parallel import in_parallel
from ..progress import Progress
from ..registration.deformation_graph import Schedule
from ..registration.final_fit import LONG_STEP
from ..registration.regularizer import SUPPLE
from .anchors import Anchors
from .consensus import find_anchors
from .descriptor_matches import match_descriptors
from .lost_limbs import with_limbs_found, with_limbs_rolled
from .one_way_fit import APART, OneWayFit
from .one_way_icp import OneWayICP
from .posing import pose_model
from .scan_pair import ScanPair

CONTENDERS = 4
CONTENTION = 0.6  # Anchors with this share of the best score are worth a fit.
DISTINCT_SHARE = 0.3
TRIAL = Schedule(steps=5, reach=0.02)
# Nodes may grow at last, which costs one body nothing and lets the model fit another.
FINAL = (
    Schedule(steps=4, stiffness=(3e-3, 1e-3), reach=0.02),
    Schedule(steps=4, stiffness=(1e-3, 5e-4), rigidity=SUPPLE, reach=0.02),
)


def trial_fits(pairs: list[ScanPair], progress: Progress, least_score: float) -> list[OneWayFit]:
    """Distinct fits, the best first, for whichever of the `pairs` has the best anchors."""
    progress("Searching for parts")
    anchored = in_parallel([partial(_anchored, pair) for pair in pairs])
    pair, sets = max(anchored, key=lambda entry: entry[1][0].inlier_score)
    bar = max(CONTENTION * sets[0].inlier_score, least_score)
    progress("Fitting parts", 0.5)
    found = in_parallel(
        [partial(trial_fit, pair, s) for s in sets[:CONTENDERS] if s.inlier_score >= bar]
    )
    distinct: list[OneWayFit] = []
    for each in sorted(found, key=lambda candidate: candidate.adjusted_score):
        shares = (each.icp.shares @ (better.separation(each) > APART) for better in distinct)
        if all(share > DISTINCT_SHARE for share in shares):
            distinct.append(each)
    return distinct


def _anchored(pair: ScanPair) -> tuple[ScanPair, list[Anchors]]:
    return pair, find_anchors(pair, match_descriptors(pair))


def trial_fit(pair: ScanPair, anchors: Anchors) -> OneWayFit:
    icp = OneWayICP(pair, anchors.scale)
    registration = icp.start(pose_model(pair, anchors), anchors.scale, TRIAL)
    return OneWayFit(icp, registration, anchors.inlier_score)


def refined(candidate: OneWayFit) -> OneWayFit:
    return final_fit(
        replace(candidate, registration=with_limbs_found(candidate.icp, candidate.registration))
    )


def final_fit(candidate: OneWayFit) -> OneWayFit:
    icp, registration = candidate.icp, candidate.registration
    registration = replace(
        registration,
        fit=replace(registration.fit, growth=np.zeros((len(registration.fit.points), 2))),
    )
    for schedule in FINAL:
        registration = icp.resume(registration, schedule)
    return replace(candidate, registration=registration)


def polished(candidate: OneWayFit) -> OneWayFit:
    """For the chosen one alone. Once the trunk fits closely, a stray limb stands out."""
    icp = candidate.icp
    registration = with_limbs_rolled(icp, with_limbs_found(icp, candidate.registration))
    last = replace(FINAL[-1], step_factor=LONG_STEP)
    return replace(candidate, registration=icp.resume(registration, last))
