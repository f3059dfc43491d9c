"""Clips for the fitted copy of the source's own armature. What need not change stays as it is."""

from collections.abc import Iterator

import numpy as np
from bpy.types import Object

from ...core.animation.rig import LOCATION, ROTATION, Pose
from ...core.animation.same_rig import SameRig
from ...core.animation.scope import Keyed, Scope, Use
from ...core.arrays import Floats
from ...core.rigging.rig_fit import RigFit
from ..rigging.action_curves import Clip
from ..rigging.armature_arrays import as_matrix, bone_names, world_matrix
from ..rigging.curve_keys import Timing
from ..rigging.neutral_pose import neutral_bases
from ..rigging.pose_keys import key_poses
from ..rigging.transform_channels import Channels
from .rig_reading import is_free, pose_bones, read_rig, unit_of


class SameRigClips:
    def __init__(self, source: Object, rig: Object, fit: RigFit, clips: list[Clip]) -> None:
        self._source, self._rig, self._fit = source, rig, fit
        self._core = SameRig(fit, read_rig(source, with_skin=False), is_free(source))
        keyed = np.any([Channels(clip, pose_bones(source)).keyed() for clip in clips], axis=(0, 2))
        self._neutral = neutral_bases(rig, bone_names(source), fit, keyed)

    def convert(self, clip: Clip, copy: Clip, timing: Timing, use: Use) -> Iterator[int]:
        bones, neutral = pose_bones(self._source), self._neutral
        original, is_connected = Channels(clip, bones), self._core.rig.is_connected
        keyed = Keyed(original.keyed(), False, use)

        def pose_at(times: Floats) -> Pose:
            given = original.read(times)
            pose = given._replace(locations=given.locations * unit_of(self._source))
            shifts, turns, scales = self._core.posed(times, pose, keyed)
            shifts = np.einsum("fbi,bij->fbj", shifts / unit_of(self._rig), neutral.axes)
            if use is not Use.DIFFERENCE:
                shifts, turns = shifts + neutral.bases[:, 3, :3], turns @ neutral.bases[:, :3, :3]
            shifts[:, is_connected] = given.locations[:, is_connected]  # Blender ignores those.
            return Pose(shifts, turns, scales)

        yield from key_poses(Channels(copy, bones), timing, self._core.scope(keyed), pose_at)
        yield from self._whole(clip, copy, timing)

    def hold_neutral(self) -> None:
        """What a clip does not key then stands as it does on the source."""
        for bone, basis in zip(pose_bones(self._rig), self._neutral.bases, strict=True):
            bone.matrix_basis = as_matrix(basis)

    def _whole(self, clip: Clip, copy: Clip, timing: Timing) -> Iterator[int]:
        """The object's own motion, on the target's ground."""
        source, original = self._source, Channels(clip, [self._source])
        keyed = original.keyed()
        if not keyed.any():
            return
        above = np.linalg.inv(np.array(source.matrix_basis).T) @ world_matrix(source)

        def pose_at(times: Floats) -> Pose:
            given, pose = original.read(times), Pose.rest(len(times), 1)
            pose.assign(0, given.bases(0) @ above @ self._fit.stance.ground)
            return pose._replace(scales=given.scales * unit_of(self._rig) / abs(source.scale.x))

        keyed[0, [LOCATION, ROTATION]] = True
        yield from key_poses(Channels(copy, [source]), timing, Scope(keyed, keyed), pose_at)
