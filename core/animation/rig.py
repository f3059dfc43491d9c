"""An armature as animation sees it, and its poses.

Everything is in the world, for points as rows. A skinning matrix takes skin from rest to a pose.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, dot, normalized
from ..rigging.body_tree import Skin
from ..rigging.bones import Bones, affine, lineage

LOCATION, ROTATION, SCALE = range(3)  # The columns of a table (b, 3) of channels.


class Pose(NamedTuple):
    """Each bone's channels, on its own axes: (f, b, 3), (f, b, 3, 3) and (f, b, 3)."""

    locations: Floats
    turns: Floats
    scales: Floats

    @staticmethod
    def rest(frames: int, bones: int) -> "Pose":
        shape = frames, bones, 3
        return Pose(np.zeros(shape), np.tile(np.eye(3), (frames, bones, 1, 1)), np.ones(shape))

    def bases(self, bones: int | slice = slice(None)) -> Floats:
        """(f, ..., 4, 4)"""
        linear = self.scales[:, bones, ..., None] * self.turns[:, bones]
        return affine(linear, self.locations[:, bones])

    def assign(self, bone: int, bases: Floats) -> None:
        """From (f, 4, 4). Shear is dropped, and the bone keeps its direction and scale's signs."""
        rows = bases[:, :3, :3]
        along, front = (
            rows[:, axis] * np.sign(self.scales[:, bone, axis, None]) for axis in (1, 2)
        )
        side = normalized(np.cross(along, front))
        turns = np.stack([side, normalized(along), np.cross(side, normalized(along))], axis=1)
        self.locations[:, bone], self.turns[:, bone] = bases[:, 3, :3], turns
        self.scales[:, bone] = dot(rows, turns)

    def beyond(self, base: "Pose") -> "Pose":
        """What a layer must combine with the `base` to give this."""
        turns = self.turns @ base.turns.swapaxes(-1, -2)
        return Pose(self.locations - base.locations, turns, self.scales / base.scales)


@dataclass(frozen=True, eq=False)
class Rig:
    """The flags are (b,). The `skin` has a column for each bone. A connected bone cannot shift."""

    bones: Bones
    names: tuple[str, ...]
    deforms: Bools
    is_connected: Bools
    skin: Skin | None = None

    def __len__(self) -> int:
        return len(self.bones)

    @cached_property
    def lineage(self) -> Bools:
        return lineage(self.bones.parents)

    def skinning(self, pose: Pose) -> Floats:
        """(f, b, 4, 4) by the hierarchy alone, as if there were no constraints."""
        bases = pose.bases()
        bases[:, self.is_connected, 3, :3] = 0
        matrices = self.bones.inverses @ bases @ self.bones.matrices
        for bone in np.flatnonzero(self.bones.parents >= 0):
            matrices[:, bone] = matrices[:, bone] @ matrices[:, self.bones.parents[bone]]
        return matrices

    def posed(self, pose: Pose, wanted: Mapping[int, Floats]) -> Pose:
        """The `pose`, but some bones move the skin as `wanted` (f, 4, 4), as far as they can."""
        pose, bones = Pose(*(each.copy() for each in pose)), self.bones
        skinning = {-1: np.eye(4)}
        for bone in np.flatnonzero(self.lineage[list(wanted)].any(axis=0)).tolist():
            above = bones.matrices[bone] @ skinning[bones.parents[bone]]
            if bone in wanted:
                pose.assign(bone, bones.matrices[bone] @ wanted[bone] @ np.linalg.inv(above))
            if self.is_connected[bone]:
                pose.locations[:, bone] = 0
            skinning[bone] = bones.inverses[bone] @ pose.bases(bone) @ above
        return pose
