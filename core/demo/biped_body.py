"""The standard biped's surface, as chains of tapered capsules that melt into one another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ..arrays import Floats, normalized
from .biped_skeleton import ARM_LEVEL, FINGER_JOINTS, SKELETON, bone_index
from .capsules import Ball, capsule_distances
from .skeleton import Point, on_side, sides

REACH = 0.05  # Heights are right up to this far from the surface.
SKIN_FALLOFF = 0.6  # A bone pulls on skin up to this many of its radii from its own capsule.
MIDLINE_BLEND = 0.04  # The width over which one side's limb hands over to the other's.


@dataclass(frozen=True)
class Chain:
    """Capsules on the left or in the middle: the bone of each, and the balls that they join."""

    bones: str
    balls: list[Ball]
    fillet: float  # How far it melts into the chains before it.
    stretch: Point = (1, 1, 1)  # Of the balls, into ellipsoids.

    def distances(self, points: Floats) -> Floats:
        """(n, capsules) approximate signed distances."""
        balls = np.divide(self.balls, (*self.stretch, 1))
        return capsule_distances(points / self.stretch, balls[:-1], balls[1:])

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        """Beyond these corners the chain does not matter."""
        balls = np.array(self.balls)
        margin = balls[:, 3:] * self.stretch + REACH
        return (balls[:, :3] - margin).min(axis=0), (balls[:, :3] + margin).max(axis=0)


def _finger(name: str, radii: tuple[float, ...]) -> Chain:
    bones = " ".join(f"LeftHand{name}{number}" for number in (1, 2, 3))
    balls = [(*joint, radius) for joint, radius in zip(FINGER_JOINTS[name], radii, strict=True)]
    return Chain(bones, balls, 0.005)


# fmt: off
TRUNK = [
    Chain("Hips Spine Spine1 Spine2",
          [(0, 0.012, 0.96, 0.105), (0, 0, 1.09, 0.093), (0, -0.002, 1.19, 0.098),
           (0, 0, 1.3, 0.112), (0, 0.01, 1.385, 0.108)], 0.01, (1.42, 1, 1)),
    Chain("Spine2", [(0.05, -0.045, 1.36, 0.065), (0.085, -0.035, 1.365, 0.06)], 0.03),
    Chain("Hips", [(0.06, 0.05, 0.95, 0.078), (0.07, 0.048, 0.92, 0.078)], 0.025),
    Chain("Neck", [(0, 0.025, 1.49, 0.056), (0, 0.012, 1.6, 0.049)], 0.025),
]
ARM = [
    Chain("LeftShoulder", [(0.05, 0.028, 1.47, 0.045), (0.16, 0.02, 1.445, 0.052)], 0.025),
    Chain("LeftArm LeftArm LeftForeArm LeftForeArm",
          [(0.2, 0.02, ARM_LEVEL, 0.058), (0.33, 0.025, ARM_LEVEL, 0.05),
           (0.465, 0.035, ARM_LEVEL, 0.038), (0.53, 0.03, ARM_LEVEL, 0.042),
           (0.705, 0.015, ARM_LEVEL, 0.024)], 0.02),
]
LEG = [
    Chain("LeftUpLeg LeftUpLeg LeftLeg LeftLeg",
          [(0.092, 0.003, 0.88, 0.083), (0.102, -0.003, 0.73, 0.078), (0.11, -0.01, 0.51, 0.052),
           (0.114, 0.015, 0.37, 0.058), (0.12, 0.03, 0.11, 0.033)], 0.025),
]
FOOT = [
    Chain("LeftFoot", [(0.12, 0.028, 0.075, 0.033), (0.123, -0.06, 0.04, 0.031)], 0.015),
    Chain("LeftFoot LeftToeBase",
          [(0.12, 0.045, 0.03, 0.03), (0.125, -0.1, 0.027, 0.027), (0.123, -0.16, 0.02, 0.02)],
          0.02, (1.45, 1, 1)),
]
HEAD = [
    Chain("Head", [(0, 0.015, 1.708, 0.09), (0, -0.012, 1.712, 0.088)], 0.015, (0.87, 1, 1)),
    Chain("Head", [(0, -0.02, 1.655, 0.07), (0, -0.052, 1.612, 0.037)], 0.02),  # The jaw.
    Chain("Head", [(0, -0.094, 1.697, 0.007), (0, -0.107, 1.66, 0.013)], 0.01),  # The nose.
    Chain("Head", [(0, -0.09, 1.627, 0.008), (0.018, -0.083, 1.628, 0.006)], 0.006),  # The lips.
    Chain("Head", [(0.018, -0.089, 1.716, 0.01), (0.048, -0.074, 1.716, 0.009)], 0.012),  # A brow.
    Chain("Head", [(0.079, 0.008, 1.69, 0.017), (0.073, 0, 1.665, 0.011)], 0.006, (0.7, 1, 1)),
]
HAND = [
    Chain("LeftHand", [(0.735, 0.015, ARM_LEVEL, 0.017), (0.76, 0.017, ARM_LEVEL, 0.016)],
          0.012, (1, 1.9, 1)),
    Chain("LeftHand", [(0.768, 0.018, ARM_LEVEL, 0.0125), (0.805, 0.018, ARM_LEVEL, 0.0135)],
          0.008, (1, 3.2, 1)),
    _finger("Thumb", (0.017, 0.013, 0.011, 0.0095)),
    *(_finger(name, (0.0105, 0.01, 0.009, 0.008)) for name in ("Index", "Middle", "Ring", "Pinky")),
]
# fmt: on
BODY = [*TRUNK, *ARM, *LEG, *FOOT, *HEAD, *HAND]


def height(points: Floats, chains: Sequence[Chain] = BODY) -> Floats:
    """(n,) approximate distance of (n, 3) points from the surface, negative inside."""
    x, y, z = left = np.array([np.abs(points[:, 0]), points[:, 1], points[:, 2]])
    heights = np.full(len(points), 2 * REACH)
    for chain in chains:
        low, high = chain.box
        near = np.flatnonzero((z > low[2]) & (z < high[2]) & (x > low[0]) & (x < high[0]))
        near = near[(y[near] > low[1]) & (y[near] < high[1])]
        own, others = reduce(np.minimum, chain.distances(left[:, near].T).T), heights[near]
        overlap = np.maximum(chain.fillet - np.abs(own - others), 0)
        heights[near] = np.minimum(own, others) - overlap**2 / (4 * chain.fillet)
    return heights


def project(points: Floats, chains: Sequence[Chain] = BODY, gap: float = 0) -> Floats:
    """Move (n, 3) points to `gap` over the surface, by one Newton step.

    It follows the gradient, since a mesh's own normals can fold over on a finger.
    """
    probes = points + 1e-5 * np.eye(4, 3, -1)[:, None]
    heights = height(probes.reshape(-1, 3), chains).reshape(4, -1)
    return points - (heights[0] - gap)[:, None] * normalized((heights[1:] - heights[0]).T)


def skin_weights(points: Floats) -> Floats:
    """(n, bones) weights of points on or over the surface. Rows sum to one."""
    distances, bones, radii, limb_sides = [], [], [], []
    for chain in BODY:
        names = chain.bones.split()
        for flip in sides("Left"):
            distances.append(chain.distances(points * flip))
            bones += [bone_index(on_side(name, flip)) for name in names]
            radii += [ball[3] for ball in chain.balls[1:]]
            limb_sides += [flip[0] * ("Left" in name) for name in names]
    distance = np.hstack(distances)
    nearest = distance.min(axis=1, keepdims=True)
    loose = np.maximum(nearest, 0)  # Cloth that hangs free blends more widely.
    pull = np.clip(1 - (distance - nearest) / (SKIN_FALLOFF * np.array(radii) + loose), 0, 1) ** 3
    pull *= np.clip(0.5 + points[:, :1] * limb_sides / (MIDLINE_BLEND + 2 * loose), 0, 1)
    pull[:, np.equal(limb_sides, 0)] *= 2
    weights = np.zeros((len(points), len(SKELETON.names)))
    for bone, column in zip(bones, pull.T, strict=True):
        weights[:, bone] = np.maximum(weights[:, bone], column)
    return weights / weights.sum(axis=1, keepdims=True)
