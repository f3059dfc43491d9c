"""The ways in which a scan can lie on a model, ranked, and the last fit of one."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, dot, length
from ..fitting.hinges import SUPPLE
from ..fitting.plates import Schedule
from ..fitting.shape_pair import ShapePair
from ..fitting.tears import TORN_BEYOND
from ..parallel import side_by_side
from ..progress import Progress
from .anchors import Anchors
from .consensus import find_anchors
from .draping import Drape, Draper
from .likenesses import find_likenesses
from .lost_limbs import with_limbs_found
from .posing import pose_model
from .scan_pair import ScanPair

CONTENDERS = 4
CONTENTION = 0.6  # Anchors with this share of the best merit are worth a fit.
MERIT_WEIGHT, TEAR_WEIGHT = 0.5, 3.0
NOISE_FLOORS = (0.003, 0.05, 0.01)  # Of facing, detail and what is unexplained.
APART = 0.2  # With the scan at unit area: two drapes disagree on what they put this far apart.
DISTINCT_SHARE = 0.3
NEIGHBORS = 6
TRIAL = Schedule(steps=5, reach=0.02)
# Plates may grow at last, which costs one body nothing and lets the model fit another.
FINAL = (
    Schedule(steps=4, stiffness=(3e-3, 1e-3), reach=0.02),
    Schedule(steps=4, stiffness=(1e-3, 5e-4), hinge=SUPPLE, reach=0.02),
)


@dataclass(frozen=True, eq=False)
class ScanCandidate:
    draper: Draper
    drape: Drape
    merit: float  # Of the anchors that it came from.

    @property
    def pair(self) -> ScanPair:
        return self.draper.pair

    @property
    def misfit(self) -> float:
        """The mean log of three measures that a wrong place raises."""
        left = self.drape.residuals
        means = np.stack([left.facing, left.detail, 1 - left.explained]) @ self.draper.shares
        return float(np.log(means + NOISE_FLOORS).mean())

    @property
    def score(self) -> float:
        return (
            self.misfit + TEAR_WEIGHT * self.torn_share - MERIT_WEIGHT * float(np.log(self.merit))
        )

    @property
    def torn_share(self) -> float:
        """On a part, joins are more often the drape's mistake than the scanner's."""
        return self.joined_share if self.drape.is_partial else 0

    @cached_property
    def joined_share(self) -> float:
        """Of the scan: what lies well on the model, yet far from where its neighbor does."""
        model, drape = self.pair.model.descriptors, self.drape
        patch, is_firm = model.coarse.of_vertex[drape.partners], drape.residuals.explained > 0.5
        nearby = KDTree(self.draper.points).query(self.draper.points, NEIGHBORS)[1]
        is_torn = (model.distances[patch[:, None], patch[nearby]] > TORN_BEYOND) & is_firm[nearby]
        is_torn &= dot(self.draper.normals[:, None], self.draper.normals[nearby]) > 0
        return float(self.draper.shares @ (is_torn.any(axis=1) & is_firm))

    @property
    def misses(self) -> Floats:
        """(k,) from each landmark. In space, since where limbs touch a drape may take either."""
        pulls, _ = self.draper.pin_pulls(self.drape.fit, self.drape.scale)
        return length(pulls.amounts.reshape(-1, 3))

    def with_pins(self, pair: ShapePair) -> "ScanCandidate":
        """The same drape, whose next fit will meet the landmarks of `pair`."""
        draper = copy(self.draper)
        draper.pair = ScanPair.of(pair, self.pair.scan_is_target, self.pair.least_scale)
        return replace(self, draper=draper)

    def separation(self, other: "ScanCandidate") -> Floats:
        """For each sample, how far apart the two put it, with the scan at unit area."""
        model = self.pair.model.descriptors
        own, others = (model.coarse.of_vertex[each.drape.partners] for each in (self, other))
        return model.distances[own, others] / self.drape.scale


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
    for each in sorted(found, key=lambda candidate: candidate.score):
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


def finished(candidate: ScanCandidate) -> ScanCandidate:
    return polished(replace(candidate, drape=with_limbs_found(candidate.draper, candidate.drape)))


def polished(candidate: ScanCandidate) -> ScanCandidate:
    draper, drape = candidate.draper, candidate.drape
    drape = replace(drape, fit=replace(drape.fit, growth=np.zeros((len(drape.fit.points), 2))))
    for schedule in FINAL:
        drape = draper.resume(drape, schedule)
    return replace(candidate, drape=drape)
