"""What an armature does when it plays one clip alone, from rest."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from bpy.types import Object, Scene

from ...core.animation.rig import ROTATION, Rig
from ...core.animation.scope import Keyed, Use
from ...core.arrays import Floats
from ..rigging.action_curves import Clip, actions_of
from ..rigging.armature_arrays import clear_pose, world_matrix
from ..rigging.mesh_binding import moving_constraints
from ..rigging.transform_channels import Channels
from ..scene.hierarchy import ancestors
from .rig_reading import is_free, pose_bones, unit_of
from .stage import StandIn

STILL = 1e-3
PROBED = 12  # Frames, to tell what constraints move.


class Played(NamedTuple):
    """`skinning` gives for times (f,) the matrices (f, b, 4, 4), with the object's own motion."""

    keyed: Keyed
    skinning: Callable[[Floats], Floats]
    place: Callable[[float], Floats]  # (4, 4) that motion alone.


class Playback:
    """It reads the curves itself where it can, which is many times as fast as Blender's playing.

    Without `constrained`, it always does.
    """

    def __init__(self, obj: Object, rig: Rig, stage: Scene, *, constrained: bool = True) -> None:
        self.obj, self.rig, self._stage = obj, rig, stage
        is_carried = moving_constraints(obj) or any(map(actions_of, ancestors(obj)))
        self._is_read = not constrained or (is_free(obj) and not is_carried)
        self._from_world = np.linalg.inv(world_matrix(obj))
        self._above = np.linalg.inv(np.array(obj.matrix_basis).T) @ world_matrix(obj)
        self._fields = {name: dict(bone.items()) for name, bone in obj.pose.bones.items()}

    @cached_property
    def stand_in(self) -> StandIn:
        stand_in = StandIn(self.obj, self._stage)
        stand_in.follow(self.obj)
        return stand_in

    def play(self, clip: Clip, use: Use = Use.ALONE) -> Played:
        bones, whole = Channels(clip, pose_bones(self.obj)), Channels(clip, [self.obj])
        keyed, unit = Keyed(bones.keyed(), bool(whole.keyed().any()), use), unit_of(self.obj)

        def places(times: Floats) -> Floats:
            return self._from_world @ whole.read(times).bases() @ self._above

        def read(times: Floats) -> Floats:
            pose = bones.read(times)
            matrices = self.rig.skinning(pose._replace(locations=unit * pose.locations))
            return matrices @ places(times) if keyed.moves else matrices

        def place(time: float) -> Floats:
            return places(np.array([time]))[0, 0] if keyed.moves else np.eye(4)

        if self._is_read:
            return Played(keyed, read, place)
        self.assign(clip)
        moved = self.stand_in.played(np.linspace(*clip.frame_range, PROBED))
        moved_above = np.where(
            self.rig.bones.parents[:, None, None] < 0, np.eye(4), moved[:, self.rig.bones.parents]
        )
        keyed.channels[:, ROTATION] |= np.abs(moved - moved_above).max(axis=(0, 2, 3)) > STILL
        return Played(keyed, self.stand_in.played, place)

    def assign(self, clip: Clip | None) -> None:
        """To the stand-in, which forgets what the last one did to it."""
        obj = self.stand_in.obj
        animation = obj.animation_data or obj.animation_data_create()
        animation.action, animation.action_blend_type, animation.action_influence = (
            None,
            "REPLACE",
            1,
        )
        clear_pose(obj)
        obj.matrix_basis = self.obj.matrix_basis
        for bone in obj.pose.bones:
            for name, value in self._fields[bone.name].items():
                if isinstance(value, (int, float)):
                    bone[name] = value
        if clip:
            clip.assign(animation)
