"""An armature that gets clips, and how it is posed: by its bones, or by its controls."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
from bpy.types import Object, Scene

from ...core.animation.anatomy import read_anatomy
from ...core.animation.bone_tree import bone_tree
from ...core.animation.controls import Controls, find_controls
from ...core.animation.other_rig import OtherRig
from ...core.animation.rig import Pose
from ...core.arrays import Bools, Floats
from ..rigging.action_curves import Clip
from ..rigging.curve_keys import write_keys
from ..rigging.neutral_pose import PASSIVE
from .rig_reading import in_channels, is_free, location_axes, pose_bones, read_rig
from .stage import StandIn

SWITCH, FORWARD = "IK_FK", 1.0  # Rigify's, on a bone of each limb, and its value for FK.


class TargetRig:
    def __init__(self, obj: Object, stage: Scene) -> None:
        self.obj, self.rig, self.is_free = obj, read_rig(obj), is_free(obj)
        self.tree = bone_tree(self.rig)
        self.anatomy = read_anatomy(self.tree)
        self._stage, self._axes = stage, location_axes(obj)
        self._controls: dict[bytes, Controls] = {}

    def riders(self, other: OtherRig) -> dict[int, int]:
        """For each bone that gets keys, the node of the tree that it goes with."""
        return other.riders() if self.is_free else self._controls_for(other).riders

    def posed(self, other: OtherRig, wanted: Mapping[int, Floats]) -> Pose:
        """As its channels have it, for the `wanted` skinning matrices (f, 4, 4) of some bones."""
        if self.is_free:
            pose = self.rig.posed(
                Pose.rest(len(next(iter(wanted.values()))), len(self.rig)), wanted
            )
        else:
            pose = self._controls_for(other).posed(wanted, partial(self._evaluated, FORWARD))
        return in_channels(pose, self._axes)

    def key_switches(self, clip: Clip, keyed: list[int], start: float) -> None:
        """Each limb with `keyed` nodes is played by its FK controls, which miss nothing."""
        for bone, moved in self._switches.items():
            if moved[keyed].any():
                curve = clip.curves.new(f'{self.obj.pose.bones[bone].path_from_id()}["{SWITCH}"]')
                write_keys([curve], np.array([start]), np.array([[FORWARD]]), np.zeros(1, bool))

    @cached_property
    def _stand_in(self) -> StandIn:
        return StandIn(self.obj, self._stage)

    @cached_property
    def _switches(self) -> dict[str, Bools]:
        """For each bone with a switch, the nodes (s,) of the limb that starts nearest to it."""
        names = [bone.name for bone in pose_bones(self.obj) if SWITCH in bone and not self.is_free]
        limbs = [limb for pair in self.anatomy.legs + self.anatomy.arms for limb in pair]
        roots = self.tree.heads[[limb.joints[0] for limb in limbs]]
        places = self.rig.bones.heads[list(map(self.rig.names.index, names))]
        nearest = [np.linalg.norm(roots - place, axis=1).argmin() for place in places if limbs]
        tops = [limbs[index].joints[0] for index in nearest]
        return {name: self.tree.lineage[:, top] for name, top in zip(names, tops, strict=False)}

    def _evaluated(self, switch: float, pose: Pose) -> Floats:
        for name in self._switches:
            self._stand_in.obj.pose.bones[name][SWITCH] = switch
        self._stand_in.obj.update_tag()
        return self._stand_in.posed(pose)

    def _controls_for(self, other: OtherRig) -> Controls:
        is_paired = other.leaders >= 0
        if (key := is_paired.tobytes()) not in self._controls:
            candidates = np.flatnonzero(list(map(_is_control, pose_bones(self.obj))))
            switches = (FORWARD, 0.0) if self._switches else (FORWARD,)
            modes = [partial(self._evaluated, each) for each in switches]
            found = find_controls(self.rig, self.tree, self.anatomy, is_paired, candidates, modes)
            self._controls[key] = found
        return self._controls[key]


def _is_control(bone: Any) -> bool:
    """It has a shape, or else is shown and posed by its own channels."""
    collections = bone.bone.collections
    is_shown = not collections or any(each.is_visible for each in collections)
    is_own = all(each.type in PASSIVE for each in bone.constraints if each.enabled)
    return bool(bone.custom_shape) or (is_own and is_shown)
