"""One way in which a scan can lie on a model, and how it compares with others."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, bell, dot, length
from ..fitting.shape_pair import ShapePair
from ..fitting.tears import TORN_BEYOND
from .anchors import SLACK, on_model
from .draping import Drape, Draper
from .scan_pair import ScanPair

MERIT_WEIGHT, TEAR_WEIGHT = 0.5, 3.0
NOISE_FLOORS = (0.003, 0.05, 0.01)  # Of facing, detail and what is unexplained.
APART = 0.2  # With the scan at unit area: two drapes disagree on what they put this far apart.
NEIGHBORS = 6


@dataclass(frozen=True, eq=False)
class ScanCandidate:
    draper: Draper
    drape: Drape
    merit: float  # Of the anchors that it came from.
    promise: float = 0  # How much more its last fit gains than the first candidate's, if known.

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
    def standing(self) -> float:
        """The score by which rivals are compared."""
        return self.score - self.promise + self.denied_share

    @cached_property
    def denied_share(self) -> float:
        """Of the landmarks: those whose surroundings lie elsewhere. One plate can meet any."""
        pins = self.pair.pins
        if len(pins) == 0:
            return 0
        around = KDTree(self.draper.points).query(pins.source_points, NEIGHBORS)[1]
        gaps = self._apart(self.drape.partners[around], pins.target_vertices[:, None])
        return 1 - float(bell(gaps.min(axis=1), APART).mean())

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
        return self._apart(self.drape.partners, other.drape.partners)

    def _apart(self, own: Ints, others: Ints) -> Floats:
        """Distances along the model join whole patches, which are too coarse for a small part."""
        points = self.pair.model.descriptors.fine.points
        along = on_model(self.pair, own, others) - 2 * SLACK
        return np.maximum(along, length(points[own] - points[others])) / self.drape.scale
