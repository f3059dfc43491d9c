"""A rig as chains of bones, before it has an armature."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, length, normalized
from ..demo.skeleton import Skeleton, on_side
from ..volume.medial_line import MedialLine
from .plan import Role

MIRROR = np.array([-1.0, 1, 1])


@dataclass(frozen=True, eq=False)
class BoneChain:
    """`bones` between `joints` (k + 1, 3), which are on or near the `line` of a part of the body.

    It has `girths` (k + 1,) there, as radii.
    """

    role: Role
    bones: tuple[str, ...]
    parent: str | None
    joints: Floats
    girths: Floats
    line: MedialLine
    side: int  # 1 on the left, -1 on the right, and 0 in the middle.

    @staticmethod
    def along(
        role: Role,
        bones: tuple[str, ...],
        parent: str | None,
        line: MedialLine,
        shares: Floats,
        side: int = 0,
    ) -> "BoneChain":
        return BoneChain(role, bones, parent, line.at(shares), line.girth_at(shares), line, side)

    def nearest_bone(self, point: Floats) -> str:
        return self.bones[length((self.joints[:-1] + self.joints[1:]) / 2 - point).argmin()]

    def mirrored(self) -> "BoneChain":
        return replace(
            self,
            bones=tuple(map(other_side, self.bones)),
            parent=self.parent and other_side(self.parent),
            joints=self.joints * MIRROR,
            line=replace(self.line, points=self.line.points * MIRROR),
            side=-self.side,
        )


@dataclass(frozen=True, eq=False)
class Chains:
    """Each comes after the one that holds its parent."""

    all: tuple[BoneChain, ...]

    def of(self, *roles: Role) -> list[BoneChain]:
        return [chain for chain in self.all if chain.role in roles]

    @cached_property
    def skeleton(self) -> Skeleton:
        names = tuple(name for chain in self.all for name in chain.bones)
        parents = [above for chain in self.all for above in (chain.parent, *chain.bones[:-1])]
        heads, tails = (
            np.vstack([chain.joints[part] for chain in self.all])
            for part in (np.s_[:-1], np.s_[1:])
        )
        numbers = np.array([names.index(parent) if parent else -1 for parent in parents])
        return Skeleton(names, numbers, heads, tails, {})

    @cached_property
    def fronts(self) -> Floats:
        """(b, 3) where each bone's Z axis leans, so that its X axis is its hinge."""
        _, back, up = np.abs(self.all[0].joints[-1] - self.all[0].joints[0])
        fronts = []
        for chain in self.all:
            ways, span = np.diff(chain.joints, axis=0), np.abs(chain.joints[-1] - chain.joints[0])
            if up > back and chain.role in (Role.COLLAR, Role.ARM, Role.FINGER):
                front = np.cross((0, chain.side, 0), ways)
            elif span[0] > 2 * span[1:].min() and span.argmax() == 0:
                front = np.cross(ways, np.cross((0, 0, 1), ways))
            else:
                is_raised = up > back and chain.role in (Role.SPINE, Role.NECK, Role.HEAD)
                front = np.cross((1 if is_raised or chain.role is Role.TAIL else -1, 0, 0), ways)
            fronts.append(normalized(np.asarray(front, float)) + 1e-3)
        return np.vstack(fronts)

    def numbers(self, chain: BoneChain) -> Ints:
        """The places of its bones in the `skeleton`."""
        return self.skeleton.names.index(chain.bones[0]) + np.arange(len(chain.bones))


@dataclass(frozen=True, eq=False)
class BoundBody:
    """`vertices` (n, 3) with sparse (n, b) `weights` for the bones of the `chains`."""

    chains: Chains
    vertices: Floats
    weights: sparse.csr_array

    def skin(self, chain: BoneChain, first: int = 0) -> Floats:
        """(s, 3) what mostly follows its bones from the `first` on; their joints, if nothing."""
        shares = self.weights[:, self.chains.numbers(chain)[first:]].sum(axis=1)
        return self.vertices[shares > 0.5] if shares.max() > 0.5 else chain.joints[first:]


def other_side(name: str) -> str:
    right = on_side(name, MIRROR)
    return right if right != name else name.replace(".R", ".L").replace("Right", "Left")


def sided(name: str, side: int) -> str:
    """A left name, for that `side`."""
    return name if side >= 0 else other_side(name)
