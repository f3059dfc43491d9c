"""Walk cycles for the generated characters, with feet that stay where they are put.

Legs swing in the plane of Y and Z, whose points are complex numbers here.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats
from .biped_skeleton import PREFIX
from .skeleton import Point, Skeleton


@dataclass(frozen=True)
class Leg:
    bones: tuple[str, ...]  # The upper, the lower, the foot, and the toes if it has them.
    phase: float  # When in the cycle it lands.


@dataclass(frozen=True)
class Gait:
    legs: tuple[Leg, ...]
    upper_body: Callable[[float], dict[str, Point]]  # From the cycle's angle to a pose.
    frames: int
    stride: float  # The distance that one cycle covers.
    grounded: float  # The share of the cycle for which a foot is down.
    ahead: float  # How far ahead of its rest a foot lands.
    crouch: float
    bob: float
    lift: float
    heel_rise: float  # Radians.

    def motions(self, skeleton: Skeleton) -> Floats:
        """(frames + 1, b, 4, 4) as `Skeleton.pose_matrices`. The last is the first, a stride on."""
        return np.array([self._at(skeleton, time) for time in np.linspace(0, 1, self.frames + 1)])

    def _at(self, skeleton: Skeleton, time: float) -> Floats:
        sink = self.crouch + self.bob * np.cos(4 * np.pi * (time - 0.02))
        pose = self.upper_body(2 * np.pi * time)
        for leg in self.legs:
            angles = np.diff(self._leg_angles(skeleton, leg, time, sink), prepend=0)
            turns = zip(leg.bones, np.degrees(angles), strict=False)
            pose |= {bone: (angle, 0, 0) for bone, angle in turns}
        matrices = skeleton.pose_matrices(pose)
        matrices[:, 1:3, 3] -= self.stride * time, sink
        return matrices

    def _leg_angles(self, skeleton: Skeleton, leg: Leg, time: float, sink: float) -> list[float]:
        """How far each of the leg's bones is turned from its rest, in the world."""
        bones = [skeleton.names.index(name) for name in leg.bones[:3]]
        hip, knee, ankle = skeleton.heads[bones] @ (0, 1, 1j)
        ball = skeleton.tails[bones[2]] @ (0, 1, 1j)
        time = (time - leg.phase) % 1
        swing = max(time - self.grounded, 0) / (1 - self.grounded)
        place = ball - self.ahead + self.stride * (time - eased(swing))
        place += 1j * (sink + self.lift * np.sin(np.pi * swing))
        rise = eased((time / self.grounded - 0.5) / 0.6) * (1 - eased(swing / 0.8))
        pitch = self.heel_rise * rise
        reach = place + (ankle - ball) * np.exp(1j * pitch) - hip

        upper, lower = knee - hip, ankle - knee
        cosine = (abs(upper) ** 2 + abs(reach) ** 2 - abs(lower) ** 2) / (2 * abs(upper * reach))
        opening = np.arccos(min(cosine, 1)) * np.sign(np.angle(upper / (ankle - hip)))
        thigh = abs(upper) * np.exp(1j * (np.angle(reach) + opening))
        toes = pitch * eased(2 * swing)
        return [np.angle(thigh / upper), np.angle((reach - thigh) / lower), pitch, toes]


def eased(share: float) -> float:
    """Smoothstep: from 0 at 0 to 1 at 1, and level beyond."""
    share = min(max(share, 0), 1)
    return share * share * (3 - 2 * share)


def _biped_upper_body(angle: float) -> dict[str, Point]:
    swing = np.cos(angle)
    pose: dict[str, Point] = {"Spine1": (3, 0, 5 * swing), "Head": (-2, 0, -5 * swing)}
    for side, sign in ("Left", 1), ("Right", -1):
        pose[f"{side}Shoulder"] = (0, 7 * sign, 0)
        pose[f"{side}ForeArm"] = (0, 0, -20 * sign + 10 * swing)
        # The turn about Y comes last, so that this one swings the hanging arm.
        turn = Rotation.from_euler("zy", (5 * sign + 17 * swing, 68 * sign), degrees=True)
        pose[f"{side}Arm"] = tuple(turn.as_euler("xyz", degrees=True))
    return {PREFIX + name: turn for name, turn in pose.items()}


def _creature_upper_body(angle: float) -> dict[str, Point]:
    tail = "tail_base", "tail_middle", "tail_tip"
    wag = {name: (4, 0, 10 * np.sin(angle - 0.8 * index)) for index, name in enumerate(tail)}
    return {"neck": (3 * np.cos(2 * angle), 0, 0), "head": (0, 0, 4 * np.sin(angle)), **wag}


BIPED_WALK = Gait(
    tuple(
        Leg(tuple(PREFIX + side + bone for bone in ("UpLeg", "Leg", "Foot", "ToeBase")), phase)
        for side, phase in (("Left", 0), ("Right", 0.5))
    ),
    _biped_upper_body,
    frames=28,
    stride=1.1,
    grounded=0.6,
    ahead=0.23,
    crouch=0.026,
    bob=0.016,
    lift=0.05,
    heel_rise=0.8,
)
CREATURE_WALK = Gait(
    (
        Leg(("thigh.L", "shin.L", "foot.L"), 0),
        Leg(("upper_arm.L", "forearm.L", "hand.L"), 0.25),
        Leg(("thigh.R", "shin.R", "foot.R"), 0.5),
        Leg(("upper_arm.R", "forearm.R", "hand.R"), 0.75),
    ),
    _creature_upper_body,
    frames=28,
    stride=0.7,
    grounded=0.68,
    ahead=0.24,
    crouch=0.045,
    bob=0.005,
    lift=0.1,
    heel_rise=0.4,
)
