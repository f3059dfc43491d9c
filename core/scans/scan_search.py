"""The ways in which a scan can lie on a model, ranked, and the last fit of one."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..fitting.hinges import SUPPLE
from ..fitting.plates import Schedule
from ..parallel import side_by_side
from ..progress import Progress
from .anchors import Anchors
from .consensus import find_anchors
from .draping import Draper
from .likenesses import find_likenesses
from .lost_limbs import with_limbs_found
from .posing import pose_model
from .scan_candidate import APART, ScanCandidate
from .scan_pair import ScanPair

CONTENDERS = 4
CONTENTION = 0.6  # Anchors with this share of the best merit are worth a fit.
DISTINCT_SHARE = 0.3
TRIAL = Schedule(steps=5, reach=0.02)
# Plates may grow at last, which costs one body nothing and lets the model fit another.
FINAL = (
    Schedule(steps=4, stiffness=(3e-3, 1e-3), reach=0.02),
    Schedule(steps=4, stiffness=(1e-3, 5e-4), hinge=SUPPLE, reach=0.02),
)


def find_scan_candidates(
    pairs: list[ScanPair], progress: Progress, least_merit: float
) -> list[ScanCandidate]:
    """Distinct drapes, the best first, for whichever of the `pairs` has the best anchors."""
    progress("Searching for parts")
    anchored = side_by_side([partial(_anchored, pair) for pair in pairs])
    pair, sets = max(anchored, key=lambda entry: entry[1][0].merit)
    bar = max(CONTENTION * sets[0].merit, least_merit)
    progress("Fitting parts", 0.5)
    found = side_by_side([partial(draped, pair, s) for s in sets[:CONTENDERS] if s.merit >= bar])
    distinct: list[ScanCandidate] = []
    for each in sorted(found, key=lambda candidate: candidate.standing):
        shares = (each.draper.shares @ (better.separation(each) > APART) for better in distinct)
        if all(share > DISTINCT_SHARE for share in shares):
            distinct.append(each)
    return distinct


def _anchored(pair: ScanPair) -> tuple[ScanPair, list[Anchors]]:
    return pair, find_anchors(pair, find_likenesses(pair))


def draped(pair: ScanPair, anchors: Anchors) -> ScanCandidate:
    draper = Draper(pair, anchors.scale)
    drape = draper.start(pose_model(pair, anchors), anchors.scale, TRIAL)
    return ScanCandidate(draper, drape, anchors.merit)


def decided(
    candidates: list[ScanCandidate], margin: float
) -> tuple[list[ScanCandidate], ScanCandidate]:
    """The `candidates` ranked again, and the best after its last fit.

    A trial fit is rough, so all that are within `margin` of the first are finished and compared.
    """
    close = [each for each in candidates if each.standing < candidates[0].standing + margin]
    finals = side_by_side([partial(finished, each) for each in close])
    gains = [trial.standing - final.standing for trial, final in zip(close, finals, strict=True)]
    close = [replace(each, promise=gains[index] - gains[0]) for index, each in enumerate(close)]
    ranked = sorted(close + candidates[len(close) :], key=lambda each: each.standing)
    return ranked, min(finals, key=lambda each: each.standing)


def finished(candidate: ScanCandidate) -> ScanCandidate:
    return polished(replace(candidate, drape=with_limbs_found(candidate.draper, candidate.drape)))


def polished(candidate: ScanCandidate) -> ScanCandidate:
    draper, drape = candidate.draper, candidate.drape
    drape = replace(drape, fit=replace(drape.fit, growth=np.zeros((len(drape.fit.points), 2))))
    for schedule in FINAL:
        drape = draper.resume(drape, schedule)
    return replace(candidate, drape=drape)
