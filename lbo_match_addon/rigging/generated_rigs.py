"""The generated characters' skeletons, weights and motions as Blender data."""

import bpy
import numpy as np
from bpy.types import Collection, Object
from scipy import sparse

from ...core.animation.rig import ROTATION, Pose
from ...core.animation.scope import Scope
from ...core.arrays import Floats
from ...core.demo.skeleton import Skeleton
from .action_curves import new_clip, repeat
from .armature_arrays import editing
from .curve_keys import Timing
from .mesh_binding import write_groups
from .pose_keys import key_poses
from .transform_channels import Channels


def add_armature(
    collection: Collection, name: str, skeleton: Skeleton, fronts: Floats | None = None
) -> Object:
    """`fronts` (b, 3) are where the bones' Z axes lean. Without them, every roll is zero."""
    rig = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    rig.data.display_type = "STICK"
    collection.objects.link(rig)
    with editing(rig) as bones:
        for index, parent in enumerate(skeleton.parents):
            bone = bones.new(skeleton.names[index])
            bone.head, bone.tail = skeleton.heads[index], skeleton.tails[index]
            bone.parent = bones[skeleton.names[parent]] if parent >= 0 else None
            if fronts is not None:
                bone.align_roll(fronts[index])
                bone.use_connect = bool(bone.parent and bone.parent.tail == bone.head)
    return rig


def bind(obj: Object, rig: Object, skeleton: Skeleton, weights: Floats) -> None:
    write_groups(obj, list(skeleton.names), sparse.csr_array(weights), set())
    obj.parent = obj.modifiers.new("Armature", "ARMATURE").object = rig


def pose_bases(rig: Object, skeleton: Skeleton, motions: Floats) -> Floats:
    """(..., b, 4, 4) the bones' bases, for rows, from a skeleton's pose matrices."""
    rests = np.array([rig.data.bones[name].matrix_local for name in skeleton.names])
    is_root = skeleton.parents[:, None, None] < 0
    above = np.where(is_root, np.eye(4), motions[..., skeleton.parents, :, :])
    return (np.linalg.inv(above @ rests) @ motions @ rests).swapaxes(-1, -2)


def add_cycle(rig: Object, name: str, skeleton: Skeleton, motions: Floats) -> None:
    """Assign a repeating action with a key for each of the (frames, b, 4, 4) pose matrices."""
    clip, bases = new_clip(name, rig), pose_bases(rig, skeleton, motions)
    channels = Channels(clip, [rig.pose.bones[bone] for bone in skeleton.names])
    pose = Pose(bases[..., 3, :3], bases[..., :3, :3], np.ones_like(bases[..., 3, :3]))
    must = np.zeros((len(skeleton.names), 3), bool)
    must[:, ROTATION] = True  # Or a bone would stay as another clip has left it.
    timing, scope = Timing.even(1.0 + np.arange(len(bases))), Scope(np.ones_like(must), must)
    for _ in key_poses(channels, timing, scope, lambda _: pose, len(bases)):
        pass
    repeat(clip)
    clip.assign(rig.animation_data_create())
