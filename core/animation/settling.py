"""What touches in the source touches on the target."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, length
from ..rigging.bones import about_pivots, moved
from .bone_tree import BoneTree
from .footing import Footing
from .rig import Rig
from .touching import Arms, Touching

ON_JOINT = 0.01  # As a share of the body.


class Freedom(NamedTuple):
    """Which nodes (s,) of the target a clip may turn, and whether it may move the whole body."""

    turns: Bools
    is_grounded: bool


@dataclass(frozen=True, eq=False)
class Contacts:
    footing: Footing

    def settle(self, times: Floats, before: Floats, after: Floats, freedom: Freedom) -> None:
        """Change the target's matrices `after` (f, s, 4, 4), by those of the source `before`."""
        source, target = self.footing.source, self.footing.target
        is_grounded = freedom.is_grounded and bool(target.legs)
        if is_grounded:
            self.footing.stand(before, after, freedom.turns)
        if source.is_upright and target.is_upright and target.arms:
            self._touching.settle(times, before, after, freedom.turns, is_grounded)

    @cached_property
    def _touching(self) -> Touching:
        return Touching(self.footing, Arms(self.footing.source), Arms(self.footing.target))


class Marker(NamedTuple):
    """A `bone` of the target that rests on the joint of a `node`, as an engine's IK bone does, and
    the `model` that rests on the source's `model_node`."""

    bone: int
    node: int
    model: int
    model_node: int

    def skinning(self, footing: Footing, own: Floats, before: Floats, after: Floats) -> Floats:
        """(f, 4, 4) as far from its joint as the model, with its `own` matrices, is from that."""
        joint, pivot = (
            footing.source.tree.heads[self.model_node],
            footing.target.tree.heads[self.node],
        )
        off, ground = own @ np.linalg.inv(before[:, self.model_node]), footing.ground[:3, :3]
        linear = np.linalg.inv(ground) @ off[:, :3, :3] @ ground
        shifts = (moved(joint, off) - joint) @ ground
        return about_pivots(linear, pivot, pivot + shifts) @ after[:, self.node]


def resting_on(rig: Rig, tree: BoneTree, node: int, root: int) -> list[int]:
    """The bones at a `node` that are not of the body below the `root`, and do not hang from it."""
    is_apart = ~rig.lineage[:, tree.bones[tree.lineage[:, root]]].any(axis=1)
    is_near = length(rig.bones.heads - tree.heads[node]) < ON_JOINT * tree.size
    return np.flatnonzero(is_apart & is_near).tolist()
