"""Arms of another build: they stay outside the body, and hands meet what the source's meet."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ..arrays import Bools, Floats, Ints, length, normalized, shortened
from ..rigging.bones import affine, moved
from .body_points import LONGEST_HAND, Body, sphere_points
from .footing import Footing
from .reaching import nearness, reach

# As shares of the arm's length.
TOUCHING, APART = 0.01, 0.06  # A hand and the body.
CLAPPING, SPREAD = 0.15, 0.7  # Two hands.
FARTHEST_PULL = 0.25
RESTING = 0.01, 0.03  # For each frame. A hand that is faster only brushes the body,
WINDOW = 7  # also at the turn of a swing, which is over within so many frames.
ROUNDS = 3
HAND_POINTS = 24
FACES = sphere_points(120)


class Part(NamedTuple):
    """A convex piece of the body, which goes with one `node`. `to_round` (4, 4) takes it to about
    a ball around the origin, whose `FACES` lie at those `supports`."""

    node: int
    to_round: Floats
    supports: Floats

    def gaps(self, points: Floats, matrices: Floats) -> tuple[Floats, Floats]:
        """About how far `points` (f, k, 3) are outside, and its unit normals (f, k, 3) there."""
        to_round = np.linalg.inv(matrices[:, self.node]) @ self.to_round
        rounded = points @ to_round[:, :3, :3] + to_round[:, None, 3, :3]
        gauges = length(rounded) / self.supports.max()
        is_near = gauges < 2
        gauges[is_near] = np.einsum("ni,ik->nk", rounded[is_near], FACES.T / self.supports).max(
            axis=1
        )
        slopes = rounded @ to_round[:, :3, :3].swapaxes(1, 2)
        heights = length(rounded) ** 2 / (length(slopes) + 1e-30)
        return heights * (1 - 1 / gauges.clip(1e-3)), normalized(slopes)


@dataclass(frozen=True, eq=False)
class Arms:
    """The gaps between a body's arms and its trunk, head and thighs."""

    body: Body

    @cached_property
    def length(self) -> float:
        return float(self.body.tree.arcs(self.body.arms[0].joints)[-1])

    @cached_property
    def hands(self) -> list[Ints]:
        """For each, some of its points."""
        body = self.body
        rows = [np.flatnonzero(body.below([body.holder(arm.joints[-1])])) for arm in body.arms]
        return [
            np.unique(r[(body.points[r] @ sphere_points(HAND_POINTS).T).argmax(axis=0)])
            for r in rows
        ]

    @cached_property
    def hand_length(self) -> float:
        return float(length(self._hand_joints(0)).max())

    def palm(self, matrices: Floats, arm: int) -> Floats:
        """(f, 3) half a hand's length from the wrist."""
        wrist, along = (
            self.body.arms[arm].joints[-1],
            normalized(self._hand_joints(arm).sum(axis=0)),
        )
        return moved(self.body.tree.heads[wrist] + self.hand_length / 2 * along, matrices[:, wrist])

    def _hand_joints(self, arm: int) -> Floats:
        """(k, 3) from the wrist, none farther than the hand reaches. Without one, a little on."""
        tree, (elbow, wrist) = self.body.tree, self.body.arms[arm].joints[-2:]
        joints = tree.heads[tree.lineage[:, wrist]] - tree.heads[wrist]
        beyond = CLAPPING * (tree.heads[wrist] - tree.heads[elbow])
        return shortened(np.vstack([joints, beyond]), LONGEST_HAND * self.length)

    def speeds(self, times: Floats, matrices: Floats, arm: int) -> Floats:
        """(f,) the hand's highest around each time, on the body, in arms' lengths per frame."""
        places = moved(self.palm(matrices, arm), np.linalg.inv(matrices[:, self.body.trunk[0]]))
        steps = length(np.diff(places, axis=0)) / np.diff(times).clip(1e-3) / self.length
        return uniform_filter1d(
            maximum_filter1d(np.append(steps, steps[-1:] if len(steps) else 0), WINDOW), WINDOW
        )

    def gap(self, matrices: Floats, arm: int, is_hand: bool) -> tuple[Floats, Floats]:
        """The least gap (f,) of the elbow's half of a forearm, or of the other half and the hand,
        and the unit direction (f, 3) in which it widens."""
        joints = self.body.arms[arm].joints[-2:]
        elbow, wrist = moved(self.body.tree.heads[joints], matrices[:, joints]).swapaxes(0, 1)
        shares = np.array([0.6, 0.8] if is_hand else [0, 0.2, 0.4])[:, None]
        points = elbow[:, None] + shares * (wrist - elbow)[:, None]
        if is_hand:
            points = np.concatenate([points, self.body.posed(matrices, self.hands[arm])], axis=1)
        radii = self._girths[arm] * (np.arange(points.shape[1]) < len(shares))
        gaps, normals = zip(*(part.gaps(points, matrices) for part in self._parts), strict=True)
        table = np.concatenate([each - radii for each in gaps], axis=1)
        least = table.min(axis=1)
        shares = np.exp((least[:, None] - table) / (TOUCHING * self.length))
        return least, normalized(np.einsum("fk,fki->fi", shares, np.concatenate(normals, axis=1)))

    @cached_property
    def has_parts(self) -> bool:
        return self.body.has_skin and bool(self._parts)

    @cached_property
    def _girths(self) -> list[float]:
        body, girths = self.body, []
        for arm in body.arms:
            elbow, wrist = body.tree.heads[arm.joints[-2:]]
            own = body.points[body.below(arm.joints[-2:-1]) & ~body.below(arm.joints[-1:])]
            aside = length(np.cross(own - elbow, normalized(wrist - elbow)))
            girths.append(float(np.median(aside)) if len(own) else 0.0)
        return girths

    @cached_property
    def _parts(self) -> list[Part]:
        """Two bones of the spine at a time, since one alone may hold only a thin slice."""
        body, spine = self.body, self.body.trunk
        chest = max(np.flatnonzero(body.tree.lineage[body.arms[0].path[0], spine]), default=0)
        groups = [spine[first : first + 2] for first in range(max(chest, 1))] + [spine[-1:]]
        groups += [leg.upper for leg in body.legs]
        parts = []
        for nodes in groups:
            points = body.points[np.isin(body.owners, nodes)]
            if len(points) > 3:
                middle = points.mean(axis=0)
                variances, axes = np.linalg.eigh(np.cov(points.T))
                linear = axes / np.sqrt(variances.clip(0) + 0.01 * variances.max() + 1e-30)
                supports = ((points - middle) @ linear @ FACES.T).max(axis=0).clip(1e-3)
                node = nodes[int(body.tree.areas[nodes].argmax())]
                parts.append(Part(node, affine(linear, -middle @ linear), supports))
        return parts


@dataclass(frozen=True, eq=False)
class Touching:
    """For two upright bodies, with a left and a right arm each."""

    footing: Footing
    source: Arms
    target: Arms

    def settle(
        self, times: Floats, before: Floats, after: Floats, is_free: Bools, is_grounded: bool
    ) -> None:
        """Change the target's matrices `after`, by those of the source `before`."""
        tree, arms = self.target.body.tree, self.target.body.arms
        clap = self._clap(before, after)
        for index, arm in enumerate(arms):
            shifts = clap * (0.5 - index) * all(is_free[each.joints[0]] for each in arms)
            if is_grounded:
                shifts[:, 2] += self.footing.hand_lifts(before, after, index)
            reach(tree, after, arm.joints, shifts, is_free)
            if self.target.has_parts:
                self._clear(times, before, after, index, is_free)

    def _clap(self, before: Floats, after: Floats) -> Floats:
        """(f, 3) how much farther the left hand should be from the right."""
        source, target = self.source, self.target
        span = source.palm(before, 0) - source.palm(before, 1)
        close = shortened(span, source.hand_length / 2)
        wanted = close * target.hand_length / source.hand_length
        wanted += (span - close) * target.length / source.length
        wanted = wanted @ self.footing.ground[:3, :3] / self.footing.scale
        grip = nearness(length(span - close) / source.length, CLAPPING, SPREAD)
        return grip[:, None] * (wanted - target.palm(after, 0) + target.palm(after, 1))

    def _clear(
        self, times: Floats, before: Floats, after: Floats, arm: int, is_free: Bools
    ) -> None:
        """No deeper in the body than the source's, and a hand that lies on it stays there."""
        source, target = self.source, self.target
        tree, joints = target.body.tree, target.body.arms[arm].joints
        elbows, hands = (
            source.gap(before, arm, is_hand)[0] / source.length if source.has_parts else np.ones(1)
            for is_hand in (False, True)
        )
        gaps, normals = target.gap(after, arm, True)
        grip = nearness(hands, TOUCHING, APART) * nearness(
            source.speeds(times, before, arm), *RESTING
        )
        pulls = np.clip(gaps - hands.clip(0) * target.length, 0, FARTHEST_PULL * target.length)
        reach(tree, after, joints, -(grip * pulls)[:, None] * normals, is_free)
        rows = np.arange(len(after))
        for _ in range(ROUNDS):
            some, is_moved = after[rows], np.zeros(len(rows), bool)
            for is_hand, allowed in (False, elbows), (True, hands):
                gaps, normals = target.gap(some, arm, is_hand)
                depths = (
                    np.broadcast_to(allowed, len(after))[rows].clip(None, 0) * target.length - gaps
                )
                pushes = depths.clip(0)[:, None] * normals
                reach(tree, some, joints[: None if is_hand else -1], pushes, is_free)
                is_moved |= depths > 0
            after[rows], rows = some, rows[is_moved]
            if len(rows) == 0:
                break
