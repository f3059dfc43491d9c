"""The numbers by which a plan's table knows its limbs, and how far a body is from its ranges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..plans.plan import Ranges
from ..volume.protrusions import Protrusion
from .figure import Figure

Measures = Mapping[str, float]

# A miss of this much costs 1. Lengths are shares of the body's longest side.
TOLERANCES = {
    # Of a limb.
    "reach": 0.06,  # How far it sticks out.
    "area": 0.03,  # Its share of the skin.
    "flatness": 0.35,  # About 0.8 for a leg, and 2 for a wing.
    "clearance": 0.15,  # Its lowest height, as a share of that of its base.
    "drop": 0.25,  # How far its tip is below its base, for its reach.
    "aside": 0.15,  # And how far to the side.
    "toes": 0.04,  # How far its lowest part lies ahead of the part above, for its reach.
    "ahead": 0.08,  # The share of the trunk that lies ahead of its base,
    "above": 0.08,  # and above it.
    # Of the body.
    "tallness": 0.3,  # The logarithm of the trunk's height over its length.
    "length": 0.15,
    "tail": 0.08,  # How far it goes on behind its hindmost limb, for the trunk's extent.
    "front_heavy": 0.8,  # The logarithm of the bulk of its front fifth over that of its last.
    "front_high": 0.12,  # And how much higher that lies.
    "legs": 0.4,  # Pairs of them.
}
WORST = 6.0  # What any one miss costs at most.
ASIDE = 0.05


def misfit(measures: Measures, ranges: Ranges) -> float:
    misses = np.array(
        [
            max(low - measures[name], measures[name] - high, 0) / TOLERANCES[name]
            for name, (low, high) in ranges.items()
        ]
    )
    return float((misses**2 / (1 + misses**2 / WORST)).sum())


@dataclass(frozen=True, eq=False)
class Survey:
    """A figure as if it faced -Y, for a `facing` of 1, or +Y for -1.

    If it is taken to lie, it is first stood up: with its head toward -Y for 1, or toward +Y for -1.
    """

    figure: Figure
    facing: int
    lying: int = 0

    @cached_property
    def pairs(self) -> list[Measures]:
        """For each of the figure's. A raised leg is still a leg, so the lower of the two counts."""
        both = [(self._limb(left), self._limb(right)) for left, right in self.figure.pairs]
        return [
            {name: (left[name] + right[name]) / 2 for name in left}
            | {"clearance": min(left["clearance"], right["clearance"])}
            for left, right in both
        ]

    @cached_property
    def lopsided(self) -> list[Measures]:
        """For what sticks out on one side, and has no partner on the other."""
        paired = [each for pair in self.figure.pairs for each in pair]
        singles = (each for each in self.figure.protrusions if each not in paired)
        return [self._limb(each) for each in singles if abs(each.base[0]) > ASIDE * each.solid.size]

    def body(self, limbs: Sequence[Measures]) -> Measures:
        """If those are its `limbs`."""
        hindmost = max((limb["place"] for limb in limbs), default=0)
        return {
            **self._trunk,
            "legs": len(limbs),
            "tail": (self._trunk["end"] - hindmost) / self._trunk["extent"],
        }

    @cached_property
    def _points(self) -> Floats:
        points = self.figure.solid.points / self.figure.solid.size
        if self.lying:
            points = points[:, [0, 2, 1]] * (1, 1, -self.lying)
            points[:, 2] -= points[:, 2].min()
        return points * (1, self.facing, 1)

    @cached_property
    def _shares(self) -> Floats:
        """(c,) of the trunk's volume, which is all that is in no pair."""
        volumes = self.figure.solid.volumes.copy()
        for left, right in self.figure.pairs:
            volumes[left.cells | right.cells] = 0
        return volumes / volumes.sum()

    @cached_property
    def _trunk(self) -> Measures:
        _, y, z = self._points[self._shares > 0].T
        shares = self._shares[self._shares > 0]
        spread_y, spread_z = (shares @ (each - shares @ each) ** 2 + 1e-6 for each in (y, z))
        ends = [shares * (each <= each.min() + np.ptp(y) / 5) for each in (y, -y)]
        front, back = (end.sum() + 1e-3 for end in ends)
        return {
            "tallness": np.log(spread_z / spread_y) / 2,
            "length": np.ptp(y),
            "end": y.max(),
            "extent": max(np.ptp(y), np.ptp(z), 1e-3),
            "front_heavy": np.log(front / back),
            "front_high": np.subtract(*(np.average(z, weights=end) for end in ends)),
        }

    def _limb(self, limb: Protrusion) -> Measures:
        solid, points = limb.solid, self._points
        path, reach = points[limb.path[limb.exit :]], limb.reach / solid.size
        base, area = path[0], limb.area / solid.areas.sum()
        own = np.vstack([points[limb.cells], path])
        return {
            "reach": reach,
            "area": area,
            "flatness": limb.flatness,
            "clearance": own[:, 2].min() / max(base[2], 1e-3),
            "drop": (base[2] - path[-1, 2]) / reach,
            "aside": abs(path[-1, 0] - base[0]) / reach,
            "toes": _overhang(own) / reach,
            "ahead": self._shares @ ((points - base) @ self.figure.forward > 0),
            "above": self._shares @ (points[:, 2] > base[2]),
            "place": base[1],
            "tip_place": path[-1, 1],
        }


def _overhang(points: Floats) -> float:
    """How far the front of a foot is ahead of the ankle's, less how far its heel is behind."""
    heights = (points[:, 2] - points[:, 2].min()) / max(np.ptp(points[:, 2]), 1e-9)
    foot, ankle = points[heights < 0.12, 1], points[np.abs(heights - 0.25) < 0.07, 1]
    if len(ankle) == 0:
        return 0.0
    longer = max(np.ptp(foot) - np.ptp(ankle), 0)  # A peg that slants has no toes.
    return float(np.clip(ankle.min() + ankle.max() - foot.min() - foot.max(), -longer, longer))
