"""A walk for any number of legs, made for the body as it is, which so keeps its own posture."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ..arrays import Floats, length, normalized
from ..rigging.bones import moved, swings
from .chains import BoneChain, BoundBody
from .plan import Role
from .posing_chains import ChainPose, X, Y, Z
from .striding import StandingLeg, pitched

# For the legs' length, and as a share of the cycle: a person's, on two other legs, and on more.
STRIDES, GROUNDED = (1.12, 0.9, 0.62), (0.6, 0.6, 0.68)
DEEPEST_SINK = 0.1  # For the legs' length.
RIGHTING = 0.5  # A crouch leans the trunk by about this share of what it lifts the thighs.
# In radians.
HANGING, MOST_BENT, ARM_SWING = 0.2, 0.5, 0.27
SHRUG = 0.12  # The share of an arm's drop that its collarbone takes.


@dataclass(frozen=True, eq=False)
class Walk:
    body: BoundBody
    is_upright: bool

    def motions(self, frames: int) -> Floats:
        """(frames + 1, b, 4, 4). The last is the first, a stride on toward -Y."""
        times = np.arange(frames + 1) / frames
        poses = [self._upper_body(2 * np.pi * time) for time in times]
        hips = [self._hips(pose) for pose in poses]
        steps = [self._steps(time) for time in times]
        needed = [
            max(leg.shortfall(hip, step[0]) for leg, hip, step in zip(self._legs, *at, strict=True))
            for at in zip(hips[:-1], steps, strict=False)
        ]
        window = frames // 8 | 1
        sinks = uniform_filter1d(maximum_filter1d(needed, window, mode="wrap"), window, mode="wrap")
        sinks = np.append(sinks, sinks[0]).clip(0, DEEPEST_SINK * self._leg_length)
        for time, pose, sink, places, feet in zip(times, poses, sinks, hips, steps, strict=True):
            for leg, hip, (ankle, *pitches) in zip(self._legs, places, feet, strict=True):
                turns = [*leg.reaching(hip - sink * Z, ankle), *map(pitched, pitches)]
                pose.hold(leg.chain, np.array(turns[: len(leg.chain.bones)]))
            pose.shift -= sink * Z + self._stride * time * Y
        return np.array([pose.matrices() for pose in poses])

    @cached_property
    def _legs(self) -> list[StandingLeg]:
        """In pairs from the hindmost, the left one first."""
        chains, legs = self.body.chains.of(Role.LEG), []
        for number, chain in enumerate(chains):
            pair = chains[number // 2 * 2 :][:2]
            spans = np.array([each.joints[3] - each.joints[0] for each in pair])
            ahead = -normalized(spans[:, 1:])[:, 0].mean()
            fold = Y if len(chains) == 4 and number >= 2 else -Y
            sole = self.body.skin(chain, 2)
            legs.append(StandingLeg(chain, sole, fold, float(ahead), self.is_upright))
        return legs

    @cached_property
    def _kind(self) -> int:
        return 0 if self.is_upright else 1 if len(self._legs) == 2 else 2

    @cached_property
    def _leg_length(self) -> float:
        """To the ankles on a person, whose feet may be of any size."""
        joints = [leg.chain.joints[: 3 if self.is_upright else 4] for leg in self._legs]
        return float(np.quantile(length(np.diff(joints, axis=1)).sum(axis=1), 0.25))

    @cached_property
    def _stride(self) -> float:
        steepness = np.mean([leg.steepness for leg in self._legs])
        return STRIDES[self._kind] * self._leg_length * (0.6 + 0.4 * float(steepness))

    @cached_property
    def _standing(self) -> tuple[float, float]:
        """The body's pitch and rise that put all its feet on the floor."""
        hips = np.array([leg.chain.joints[0] for leg in self._legs])
        rises = np.array([leg.ball_height - leg.stance[2] for leg in self._legs]) - hips[:, 2]
        spine, pitch = self.body.chains.of(Role.SPINE)[0].joints, 0.0
        if self.is_upright:
            thighs = np.sum([leg.chain.joints[1] - leg.chain.joints[0] for leg in self._legs], 0)
            crouch, lean = (
                np.arctan2(-thighs[1], -thighs[2]),
                np.arctan2(*(spine[-1] - spine[0])[1:] * (-1, 1)),
            )
            pitch = -max(min(RIGHTING * (crouch - 0.15), lean), 0)
        elif len(self._legs) == 4:
            arms = hips[:, 1] - hips[:, 1].mean()
            pitch = np.clip(arms @ rises / (arms @ arms + (self._leg_length / 4) ** 2), -0.9, 0.9)
        turned = (hips - spine[0]) @ pitched(pitch) + spine[0]
        return float(pitch), float(np.mean(rises + hips[:, 2] - turned[:, 2]))

    @cached_property
    def _footholds(self) -> Floats:
        """(legs, 3) on the floor."""
        places = self._hips(self._stood()) + [leg.stance for leg in self._legs]
        return places * (1, 1, 0)

    def _stood(self) -> ChainPose:
        pose = ChainPose(self.body.chains)
        pose.turns[0], pose.shift[2] = pitched(self._standing[0]), self._standing[1]
        return pose

    def _hips(self, pose: ChainPose) -> Floats:
        chains, matrices = self.body.chains, pose.matrices()
        bones = [chains.numbers(leg.chain)[0] for leg in self._legs]
        return moved(chains.skeleton.heads[bones], matrices[bones])

    def _steps(self, time: float) -> list[tuple[Floats, float, float]]:
        steps, count = [], len(self._legs)
        for number, (leg, foothold) in enumerate(zip(self._legs, self._footholds, strict=True)):
            # Four legs land one by one, and more in two alternating sets.
            phase = number % 2 / 2 + number // 2 * (0.25 if count == 4 else 0.55)
            ankle, foot, toes = leg.step((time - phase) % 1, GROUNDED[self._kind], self._stride)
            steps.append((foothold + ankle, foot, toes))
        return steps

    def _upper_body(self, angle: float) -> ChainPose:
        chains, pose = self.body.chains, self._stood()
        spine, head = chains.of(Role.SPINE)[0], chains.of(Role.HEAD)[0]
        count = len(spine.bones)
        twist = np.append(-0.05, np.full(count - 1, 0.13 / max(count - 1, 1))) * np.cos(angle)
        pose.bend(spine, Z, twist * (1 if self.is_upright else 0.5))
        pose.bend(head, Z, -twist.sum() * (1 if self.is_upright else 0.5))
        for neck in chains.of(Role.NECK) if not self.is_upright else ():
            pose.wave(neck, X, 0.05, 2 * angle, 1)
        for tail in chains.of(Role.TAIL):
            pose.wave(tail, Z, 0.5 if len(self._legs) < 6 else 0.1, angle, 2.4)
        for arm in chains.of(Role.ARM):
            if self.is_upright:
                self._swing(pose, arm, arm.side * np.cos(angle))
            else:
                pose.wave(arm, X, 0.25, 2 * angle, 1.5)
        return pose

    def _swing(self, pose: ChainPose, arm: BoneChain, back: float) -> None:
        """Let it hang as near as the body allows, with a slight bend at the elbow."""
        upper, lower = normalized(np.diff(arm.joints[:3], axis=0))
        out = self._clearances[arm]
        hanging = np.array([arm.side * np.sin(out), 0, -np.cos(out)])
        drop = max(np.arctan2(arm.side * upper[0], -upper[2]) - out, 0)
        for collar in self.body.chains.of(Role.COLLAR):
            pose.bend(collar, Y, SHRUG * drop * arm.side * (collar.side == arm.side))
        bend = min(np.arccos(np.clip(upper @ lower, -1, 1)), MOST_BENT) / 2 + 0.2 - 0.12 * back
        first = swings(upper[None], hanging[None])[0]
        second = first @ swings((lower @ first)[None], (hanging @ pitched(-bend))[None])[0]
        pose.hold(arm, np.array([first, second]) @ pitched(ARM_SWING * back))

    @cached_property
    def _clearances(self) -> dict[BoneChain, float]:
        """How far from the vertical each arm must stay, to pass the belly and the hips."""
        chains, angles = self.body.chains, {}
        trunk = np.vstack([self.body.skin(each) for each in chains.of(Role.SPINE, Role.LEG)])
        for arm in chains.of(Role.ARM):
            reach = length(np.diff(arm.joints, axis=0)).sum()
            out, _, down = ((trunk - arm.joints[0]) * (arm.side, 1, -1)).T
            is_beside = (down > 0.35 * reach) & (np.hypot(out.clip(0), down) < reach)
            needed = np.arctan2(out + 0.7 * arm.girths[1:].max(), down)[is_beside]
            angles[arm] = float(needed.max(initial=HANGING))
        return angles
