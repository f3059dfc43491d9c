"""Bones that a copied armature gains, and that it loses."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Object

from ...core.autorig.grafting import Graft
from ...core.rigging.bones import moved
from .action_curves import actions_of, clips_in
from .armature_arrays import editing, world_matrix


def free_names(wanted: Sequence[str], taken: Sequence[str]) -> list[str]:
    """With a word in front of all, if one of them is `taken`."""
    names = list(wanted)
    while set(names) & set(taken):
        names = [f"own_{name}" for name in names]
    return names


def add_graft(rig: Object, graft: Graft, members: Sequence[str]) -> None:
    """`members` name the bones that the graft counts through before its own."""
    names, to_rig = [*members, *graft.names], np.linalg.inv(world_matrix(rig))
    ends, fronts = moved(graft.ends, to_rig), graft.fronts @ to_rig[:3, :3]
    with editing(rig) as bones:
        for number, name in enumerate(graft.names):
            bone = bones.new(name)
            bone.head, bone.tail = ends[number]
            bone.align_roll(fronts[number])
            bone.parent = bones[names[graft.parents[number]]]
            bone.use_connect = bool(graft.parents[number] >= len(members))


def remove_bones(rig: Object, names: Sequence[str]) -> None:
    """With their curves, in the rig's own actions."""
    if not names:
        return
    paths = tuple(rig.pose.bones[name].path_from_id() for name in names)
    for clip in (clip for action in actions_of(rig) for clip in clips_in(action)):
        for curve in [each for each in clip.curves if each.data_path.startswith(paths)]:
            clip.curves.remove(curve)
    with editing(rig) as bones:
        for name in names:
            bones.remove(bones[name])
