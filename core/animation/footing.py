"""A body of another build on the floor: it rests on what the source does, and no foot slides."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Bools, Floats, length
from ..rigging.bones import moved
from .body_points import Body
from .reaching import nearness, reach

# As shares of the leg's length.
PLANTED, LIFTED = 0.04, 0.2  # Between these heights a foot is let go.
LYING = 0.25  # A trunk or a knee that is higher bears no weight.
CROUCH = 0.03  # How far the body comes down for a second foot.
KNEE = 0.15  # How far it reaches from its joint.
ROUGH = 0.005  # Soles whose heights differ by less at rest are level.

SLACK = 4  # A foot that is lifted has no say in errors up to so many times its height.
ROUNDS = 2
HEIGHT = 0.5  # How much a foot's height counts, beside its place.


@dataclass(frozen=True, eq=False)
class Footing:
    """`ground` (4, 4) takes the source's world to the target's, and its floor to that one's.

    A source that sinks into the floor by less than `give`, for its size, is meant to touch it.
    """

    source: Body
    target: Body
    ground: Floats
    give: float = 0.0

    @cached_property
    def scale(self) -> float:
        return float(length(self.ground[0, :3]))

    def stand(self, before: Floats, after: Floats, is_free: Bools) -> None:
        """Change the target's matrices `after` (f, s, 4, 4), by those of the source `before`."""
        self._lift(before, after)
        slips = self._slips(before, after)
        self._plant(before, after, is_free, slips)
        for _ in range(ROUNDS):  # A leg that had to reach farther than it can has lifted its foot.
            self._lift(before, after)
            self._plant(before, after, is_free, np.zeros_like(slips))

    def _lift(self, before: Floats, after: Floats) -> None:
        heights, found = self.source.heights(before), self.target.heights(after)
        soles, gaps = self._soles(heights, found)
        # A leg can be bent clear of the floor, but not stretched to it.
        lifted = soles.clip(self.source.floor)
        slack = SLACK * self.scale * (lifted - lifted.min(axis=0))
        lowest = (gaps - slack).max(axis=0) - CROUCH * self.target.leg_length
        reached = np.maximum((gaps + slack).min(axis=0), lowest)
        hands, *others = zip(*map(_supports, (self.source, self.target)), strict=True)
        wishes = [
            self._support(heights, found, *hands),
            (self._grip(soles.min(axis=0), LIFTED), reached),
            *(self._support(heights, found, *each) for each in others),
        ]
        lifts = np.zeros(len(after))
        for grip, wish in wishes:  # Each takes over from the ones before it, as far as it is down.
            lifts += grip * (wish - lifts)
        after[..., 3, 2] += lifts[:, None]

    def _plant(self, before: Floats, after: Floats, is_free: Bools, slips: Floats) -> None:
        """Near the floor each foot makes its `slips` (feet, f, 3), at the source's height."""
        soles, gaps = self._soles(self.source.heights(before), self.target.heights(after))
        sunk = gaps - self.scale * (soles - self.source.floor).clip(0)
        grips = self._grip(soles, LIFTED)
        shifts = grips[..., None] * slips
        shifts[..., 2] = np.where(sunk > 0, np.maximum(grips * gaps, sunk), grips * gaps)
        for leg, shift in zip(self.target.legs, shifts, strict=True):
            reach(self.target.tree, after, leg.joints, shift, is_free, (1, 1, HEIGHT))

    def _slips(self, before: Floats, after: Floats) -> Floats:
        """(feet, f, 3) what puts the ball of each foot on the source's path, to scale."""
        source, target, found = self.source, self.target, []
        for foot, model in zip(target.feet, source.feet, strict=True):
            (node, ball), (other, its_ball) = _ball(target, foot), _ball(source, model)
            # A wider or longer stance than the source's turns with the foot, but does not roll.
            (xx, xy), (yx, yy) = before[:, model, :2, :2].transpose(1, 2, 0)
            headings = Rotation.from_rotvec(np.outer(np.arctan2(xy - yx, xx + yy), (0, 0, 1)))
            apart = headings.apply(ball - moved(its_ball, self.ground))
            slips = moved(moved(its_ball, before[:, other]), self.ground) + apart
            slips -= moved(ball, after[:, node])
            # On a foot that points down or lies upside down, the heading means nothing.
            found.append(slips * np.clip(np.hypot(xy - yx, xx + yy), 0, 1)[:, None])
        return np.array(found)

    def hand_lifts(self, before: Floats, after: Floats, arm: int) -> Floats:
        """(f,) what puts a hand on the floor if the source's is there, and keeps it above."""
        heights, found = (
            body.posed(matrices, body.below([body.holder(body.arms[arm].joints[-1])]))[..., 2].T
            for body, matrices in ((self.source, before), (self.target, after))
        )
        level, lowest = self._level(heights), found.min(axis=0)
        needed = np.minimum(level, self._level(np.full((1, 1), self.source.floor))) - lowest
        lifts = self._grip(heights.min(axis=0), LYING) * (level - lowest)
        return np.where(needed > 0, np.maximum(lifts, needed), lifts)

    def _soles(self, heights: Floats, found: Floats) -> tuple[Floats, Floats]:
        """(feet, f) the source's heights, and how far the target's are under where those say."""

        def measured(heights: Floats, found: Floats) -> tuple[Floats, Floats]:
            soles = np.array(
                [heights[self.source.below([n])].min(axis=0) for n in self.source.feet]
            )
            own = np.array([found[self.target.below([n])].min(axis=0) for n in self.target.feet])
            return soles, self._level(soles[None]) - own

        soles, gaps = measured(heights, found)
        resting = measured(self.source.points[:, 2:], self.target.points[:, 2:])[1]
        return soles, gaps - resting * (np.abs(resting) < ROUGH * self.target.leg_length)

    def _support(
        self, heights: Floats, found: Floats, model: "_Support", own: "_Support"
    ) -> tuple[Floats, Floats]:
        """(f,) how far it is down in the source, and the lift that puts the target's there."""
        if not (model.bearing.any() and own.above.any()):
            return np.zeros(1), np.zeros(1)
        grip = self._grip(heights[model.bearing].min(axis=0), model.highest)
        return grip, self._level(heights[model.above]) - found[own.above].min(axis=0)

    def _grip(self, heights: Floats, highest: float) -> Floats:
        shares = (heights - self.source.floor) / self.source.leg_length
        return nearness(shares, min(PLANTED, highest / 2), highest)

    def _level(self, heights: Floats) -> Floats:
        """(f,) on the target, for the lowest of the source's `heights` (k, f)."""
        lowest = heights.min(axis=0)
        lowest += np.clip(self.source.floor - lowest, 0, self.give * self.source.tree.size)
        return self.scale * lowest + self.ground[3, 2]


class _Support(NamedTuple):
    """The points that tell whether a part is down, those that must then stay `above` the floor,
    and the height at which it no longer is."""

    bearing: Bools
    above: Bools
    highest: float


def _supports(body: Body) -> list[_Support]:
    """The hands, the knees and the trunk."""
    feet, hands = body.below(body.feet), body.below([arm.joints[-1] for arm in body.arms])
    thighs = np.isin(body.owners, [node for leg in body.legs for node in leg.upper])
    # A shin that stands is near the floor too, but its leg gives way.
    knees = thighs.copy()
    for leg in body.legs:
        gaps = length(body.points - body.tree.heads[leg.joints[1]])
        knees |= body.below(leg.path[:1]) & ~feet & (gaps < KNEE * body.leg_length)
    trunk = np.isin(body.owners, body.trunk)
    # An animal that grazes does not rest on its head.
    belly = (
        trunk if body.is_upright else np.isin(body.owners, body.trunk[: 1 + len(body.trunk) // 3])
    )

    def highest(points: Bools) -> float:
        """A dachshund's belly and a gown's hem are low in any case."""
        standing = body.points[points, 2].min(initial=np.inf) - body.floor
        return float(np.clip(standing / 2 / body.leg_length, 1e-6, LYING))

    parts = (hands, hands), (thighs, knees), (belly, trunk | knees)
    return [_Support(bearing, above, highest(bearing)) for bearing, above in parts]


def _ball(body: Body, foot: int) -> tuple[int, Floats]:
    """A node and a point (3,) about which the foot rolls: its toes' joint, or else on its sole."""
    toes = [node for node in body.tree.children[foot] if (body.owners == node).any()]
    if toes:
        return toes[0], body.tree.heads[toes[0]]
    points = body.points[body.below([foot])]
    sole = points[points[:, 2] < points[:, 2].min() + PLANTED * body.leg_length]
    return foot, (sole.min(axis=0) + sole.max(axis=0)) / 2
