"""Other builds of the biped, as a stretch of the standard one, so that points correspond."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from .biped_skeleton import CHIN, HEIGHT, PREFIX, SKELETON, bone_index
from .skeleton import Skeleton, skinned


@dataclass(frozen=True)
class Proportions:
    """`head` is a share of the height, which stays 1.8. The rest are factors on the standard."""

    head: float = 1 / 8
    arms: float = 1.0
    legs: float = 1.0
    girth: float = 1.0

    def __post_init__(self) -> None:
        if not 1 / 8 <= self.head <= 1 / 2:
            raise ValueError("The head must be from an eighth to half of the height.")
        if not all(0.4 <= factor <= 2 for factor in (self.arms, self.legs, self.girth)):
            raise ValueError("Arms, legs and girth must be from 0.4 to 2 times the standard.")

    @cached_property
    def skeleton(self) -> Skeleton:
        own = np.eye(len(SKELETON.names))
        heads, tails = self.apply(SKELETON.heads, own), self.apply(SKELETON.tails, own)
        ends_at = (SKELETON.tails[:, None] == SKELETON.heads).all(axis=2)
        bones, children = np.nonzero(ends_at)
        tails[bones] = heads[children]
        return replace(SKELETON, heads=heads, tails=tails)

    def apply(self, points: Floats, weights: Floats) -> Floats:
        """(n, 3) where `points` of the standard biped, with skin `weights`, are in this build."""
        return skinned(points, weights, self._stretches)

    @cached_property
    def head_scale(self) -> float:
        """How much the head is enlarged, against the trunk."""
        leg = SKELETON.heads[bone_index("LeftUpLeg"), 2] - SKELETON.heads[bone_index("LeftFoot"), 2]
        below_chin = CHIN + (self.legs - 1) * leg
        return self.head / (1 - self.head) * below_chin / (HEIGHT - CHIN)

    @cached_property
    def _stretches(self) -> Floats:
        """(b, 4, 4) each bone's stretch along the axes, about the joint that its parent holds."""
        matrices = np.tile(np.eye(4), (len(SKELETON.names), 1, 1))
        head = bone_index("Head")
        for bone, (name, parent) in enumerate(zip(SKELETON.names, SKELETON.parents, strict=True)):
            pivot = np.append((0, 0, CHIN) if bone == head else SKELETON.heads[bone], 1)
            held = matrices[parent] @ pivot if parent >= 0 else pivot
            matrices[bone, :3, :3] = np.diag(self._factors(name.removeprefix(PREFIX)))
            matrices[bone, :3, 3] = (held - matrices[bone] @ pivot)[:3]
        matrices[:, 2, 3] -= matrices[bone_index("LeftFoot"), 2, 3]
        matrices[:, :3] *= HEIGHT / (matrices[head, 2] @ (0, 0, HEIGHT, 1))
        return matrices

    def _factors(self, name: str) -> tuple[float, float, float]:
        if name == "Head":
            return (self.head_scale,) * 3
        if name.endswith("Arm"):
            return self.arms, self.girth, self.girth
        if name.endswith("Leg"):
            return self.girth, self.girth, self.legs
        if "Hand" in name:
            return (self.girth**0.5,) * 3
        return self.girth, self.girth, 1
