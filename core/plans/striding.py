"""Legs that carry a body: how it stands up, where its feet go, and how the legs reach them.

Turns are (3, 3) matrices for points as rows, from the rest pose, in the world.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, length, normalized
from ..demo.gait import eased
from ..rigging.bones import off_segment, swings
from .chains import BoneChain

LEAN = 0.06  # For its length, how far ahead of its hip or behind it a standing foot may be.
STRAIGHT = 0.985  # A leg's reach, as a share of its bones' lengths, at most,
UPRIGHT = 0.975  # and what a person's stands at.
SPRAWL = 0.86  # A foot that lies out to the side is drawn in to this, or it could not step.
LIFT = 0.09  # Of a foot, for its leg's length.
HEEL_RISE = 0.7  # In radians.
FLAT = 0.08  # For its width, the height within which a sole touches the ground.
TILTED = 0.15  # In radians. A person's sole that is tilted more is laid flat.


def pitched(angle: float) -> Floats:
    """A turn about X, which takes the top of a body forward and a foot back."""
    return Rotation.from_rotvec([angle, 0, 0]).as_matrix().T


@dataclass(frozen=True, eq=False)
class StandingLeg:
    """`sole` (s, 3) is the skin of its foot, and it folds toward `fold` (3,) if it is straight.

    `ahead` is how far ahead of the hip the feet of its pair are, for their legs' length.
    """

    chain: BoneChain
    sole: Floats
    fold: Floats
    ahead: float
    is_human: bool

    @cached_property
    def span(self) -> Floats:
        """(3,) from the hip to the ball of the foot, at rest."""
        return self.chain.joints[3] - self.chain.joints[0]

    @cached_property
    def length(self) -> float:
        return float(length(np.diff(self.chain.joints[:4], axis=0)).sum())

    @cached_property
    def steepness(self) -> float:
        """1 for a leg under the body, and 0 for one that sprawls beside it."""
        aside = abs(self.span[0]) / max(length(self.span), 1e-12)
        return 1.0 if self.is_human else float(np.interp(aside, (0.4, 0.65), (1, 0)))

    @cached_property
    def is_planted(self) -> bool:
        """Its sole or hoof lies flat, which that of a leg in mid-leap does not."""
        _, y, z = self.sole.T
        width = 2 * self.chain.girths[3]
        return bool(np.ptp(y[z < z.min() + FLAT * width]) > 0.75 * width)

    @cached_property
    def swing(self) -> float:
        """The pitch that brings a leg in mid-stride or in mid-leap under its hip."""
        wanted = np.arcsin(np.clip(self.ahead, -LEAN, LEAN))
        turn = float(np.arctan2(-self.span[1], -self.span[2]) - wanted)
        return self.steepness * turn * (not self.is_planted)

    @cached_property
    def foot_pitch(self) -> float:
        if not self.is_human:
            return self.swing * float(np.interp(abs(self.swing), (0.1, 0.3), (0, 1)))
        x, y, z = self.sole.T
        heel, toe = (np.where(e > e.max() - np.ptp(y) / 3, z, np.inf).argmin() for e in (y, -y))
        tilt = np.arctan2(z[heel] - z[toe], max(y[heel] - y[toe], np.ptp(y) / 2))
        is_long = np.ptp(y) > 1.4 * np.ptp(x)  # A peg has no sole to tell by.
        return -float(tilt) if is_long and abs(tilt) > TILTED else 0.0

    @cached_property
    def stance(self) -> Floats:
        """(3,) from the hip to the ball of the foot, when it stands."""
        joints = self.chain.joints
        if self.is_human:
            bones = length(np.diff(joints[:3], axis=0)).sum()
            aside = np.clip((joints[2, 0] - joints[0, 0]) / bones, -0.12, 0.12)
            ankle = UPRIGHT * bones * normalized(np.array([aside, 0, -1]))
            return ankle + (joints[3] - joints[2]) @ pitched(self.foot_pitch)
        drawn_in = SPRAWL + (1 - SPRAWL) * self.steepness
        stance = self.span @ pitched(self.swing) * (drawn_in, drawn_in, 1)
        if self.is_planted:
            toes = max(joints[2, 1] - joints[3, 1], 0) / self.length
            under = -self.length * np.clip(self.ahead, -LEAN, LEAN + toes)
            stance[1] += self.steepness * (under - stance[1])
        return stance

    @cached_property
    def ball_height(self) -> float:
        return float(-((self.sole - self.chain.joints[3]) @ pitched(self.foot_pitch))[:, 2].min())

    def step(self, time: float, grounded: float, stride: float) -> tuple[Floats, float, float]:
        """At a `time` from 0 to 1 after it lands: how far the ankle is from the place of its foot
        on the floor (3,), and the pitches of the foot and of the toes."""
        swing = max(time - grounded, 0) / (1 - grounded)
        back = stride * (time - eased(swing) - grounded / 2 + 0.06 * self.is_human)
        shift = np.array([0, back, self.ball_height + LIFT * self.length * np.sin(np.pi * swing)])
        foot = self.chain.joints[2] - self.chain.joints[3]
        standing = normalized(foot @ pitched(self.foot_pitch))[2] * (not self.is_human)
        rise = eased((time / grounded - 0.5) / 0.6) * (1 - eased(swing / 0.8))
        # A foot that stands on its toes leans with its leg, and folds back as it is lifted.
        pitch = HEEL_RISE * (rise * (1 - standing) + 0.8 * standing * np.sin(np.pi * swing) ** 2)
        pitch = self.foot_pitch + self.steepness * (pitch + standing * back / self.length)
        toes = self.foot_pitch + (pitch - self.foot_pitch) * eased(3 * swing) * eased(4 - 4 * swing)
        return shift + foot @ pitched(pitch), float(pitch), float(toes)

    def shortfall(self, hip: Floats, ankle: Floats) -> float:
        """How far the hip must sink for the leg to reach."""
        chord = length(self.chain.joints[2] - self.chain.joints[0])
        reach = max(STRAIGHT * length(np.diff(self.chain.joints[:3], axis=0)).sum(), chord)
        height = np.sqrt(max(reach**2 - length((ankle - hip)[:2]) ** 2, 0))
        return float(max(hip[2] - ankle[2] - height, 0) * self.steepness)

    def reaching(self, hip: Floats, ankle: Floats) -> Floats:
        """(2, 3, 3) the turns of its two upper bones."""
        joints = self.chain.joints[:3]
        bones, chord = np.diff(joints, axis=0), joints[2] - joints[0]
        upper, lower = length(bones)
        bend = off_segment(joints[1], joints[0], joints[2])
        if self.steepness > 0.5:  # A knee that is a little bent sideways or back folds as knees do.
            bend = bend * (0.3, 1, 1) + 0.12 * (upper + lower) * self.fold
        way, swung = normalized(ankle - hip), swings(chord[None], (ankle - hip)[None])[0]
        bend = normalized(np.cross(np.cross(way, (bend + 1e-3 * upper * self.fold) @ swung), way))
        reach = np.clip(length(ankle - hip), abs(upper - lower) + 1e-9, upper + lower)
        along = (upper**2 - lower**2 + reach**2) / (2 * reach)
        knee = along * way + np.sqrt(max(upper**2 - along**2, 0)) * bend
        return swung @ swings(bones @ swung, np.array([knee, reach * way - knee]))
