"""One way in which a scan can lie on a model, and how it compares with others."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, bell, dot, length
from ..registration.shape_pair import ShapePair
from ..registration.tears import TORN_BEYOND
from .anchors import SLACK, on_model
from .one_way_icp import OneWayICP, Registration
from .scan_pair import ScanPair

INLIER_WEIGHT, TEAR_WEIGHT = 0.5, 3.0
NOISE_FLOORS = (0.003, 0.05, 0.01)  # Of facing, detail and what is unexplained.
APART = 0.2  # With the scan at unit area: two fits disagree on what they put this far apart.
NEIGHBORS = 6


@dataclass(frozen=True, eq=False)
class OneWayFit:
    icp: OneWayICP
    registration: Registration
    inlier_score: float  # Of the anchors that it came from.

    @property
    def pair(self) -> ScanPair:
        return self.icp.pair

    @property
    def misfit(self) -> float:
        """The mean log of three measures that a wrong place raises."""
        left = self.registration.errors
        means = np.stack([left.facing, left.detail, 1 - left.explained]) @ self.icp.shares
        return float(np.log(means + NOISE_FLOORS).mean())

    @property
    def score(self) -> float:
        return (
            self.misfit
            + TEAR_WEIGHT * self.torn_share
            - INLIER_WEIGHT * float(np.log(self.inlier_score))
        )

    @property
    def adjusted_score(self) -> float:
        """The score by which rivals are compared."""
        return self.score + self.denied_share

    @cached_property
    def denied_share(self) -> float:
        """Of the landmarks: those whose surroundings lie elsewhere. One node can meet any."""
        pins = self.pair.pins
        if len(pins) == 0:
            return 0
        around = KDTree(self.icp.points).query(pins.source_points, NEIGHBORS)[1]
        gaps = self._apart(self.registration.partners[around], pins.target_vertices[:, None])
        return 1 - float(bell(gaps.min(axis=1), APART).mean())

    @property
    def torn_share(self) -> float:
        """On a part, joins are more often the fit's mistake than the scanner's."""
        return self.joined_share if self.registration.is_partial else 0

    @cached_property
    def joined_share(self) -> float:
        """Of the scan: what lies well on the model, yet far from where its neighbor does."""
        model, registration = self.pair.model.descriptors, self.registration
        patch, is_firm = (
            model.coarse.of_vertex[registration.partners],
            registration.errors.explained > 0.5,
        )
        nearby = KDTree(self.icp.points).query(self.icp.points, NEIGHBORS)[1]
        is_torn = (model.distances[patch[:, None], patch[nearby]] > TORN_BEYOND) & is_firm[nearby]
        is_torn &= dot(self.icp.normals[:, None], self.icp.normals[nearby]) > 0
        return float(self.icp.shares @ (is_torn.any(axis=1) & is_firm))

    @property
    def misses(self) -> Floats:
        """(k,) from each landmark. In space, since where limbs touch a fit may take either."""
        residuals, _ = self.icp.pin_residuals(self.registration.fit, self.registration.scale)
        return length(residuals.amounts.reshape(-1, 3))

    def with_pins(self, pair: ShapePair) -> "OneWayFit":
        """The same fit, whose next fit will meet the landmarks of `pair`."""
        icp = copy(self.icp)
        icp.pair = ScanPair.of(pair, self.pair.scan_is_target)
        return replace(self, icp=icp)

    def separation(self, other: "OneWayFit") -> Floats:
        """For each sample, how far apart the two put it, with the scan at unit area."""
        return self._apart(self.registration.partners, other.registration.partners)

    def _apart(self, own: Ints, others: Ints) -> Floats:
        """Distances along the model join whole patches, which are too coarse for a small part."""
        points = self.pair.model.descriptors.fine.points
        along = on_model(self.pair, own, others) - 2 * SLACK
        return np.maximum(along, length(points[own] - points[others])) / self.registration.scale
