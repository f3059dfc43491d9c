"""Bones with names that a Mirror modifier can flip, for those whose own names it cannot.

Blender finds a side only at either end of a name, and so not in `mixamorig:LeftArm`. A child that
is never posed moves skin just as its parent does, so it can hold the weights under another name.
"""

import re

import bpy
from bpy.types import Object

from ..scene.character import Character
from ..scene.mirroring import mirrors
from .armature_arrays import bone_names, editing

COLLECTION = "Mirror Stand-Ins"
LONGEST_NAME = 63  # In bytes.
_SIDE = re.compile(r"(?:left|right|(?<![a-z])[lr](?![a-z]))[ _.-]?", re.IGNORECASE)


def stand_in_names(target: Character, names: list[str]) -> dict[str, str]:
    """For those of the bones `names` that need a stand-in on this target, the name of that."""
    modifiers = (mirror.modifier for member in target.members for mirror in mirrors(member))
    if not any(each.use_mirror_vertex_groups for each in modifiers):
        return {}
    owners = {_flippable(name): name for name in names if bpy.utils.flip_name(name) == name}
    free = {new for new in owners.keys() - set(names) if len(new.encode()) <= LONGEST_NAME}
    return {old: new for new, old in owners.items() if {new, bpy.utils.flip_name(new)} <= free}


def add_stand_ins(rig: Object, stand_ins: dict[str, str]) -> None:
    """They lie on their parents, in a hidden bone collection."""
    if not stand_ins:
        return
    collection = rig.data.collections.new(COLLECTION)
    with editing(rig) as bones:
        for old, new in stand_ins.items():
            bone, parent = bones.new(new), bones[old]
            bone.head, bone.tail, bone.roll = parent.head, parent.tail, parent.roll
            bone.parent = parent
            collection.assign(bone)
    collection.is_visible = False


def stood_for(rig: Object) -> list[int]:
    """For each bone its own number, or that of the bone for which it stands in."""
    number = {name: index for index, name in enumerate(bone_names(rig))}
    return [
        number[(b.parent if b.parent and _flippable(b.parent.name) == b.name else b).name]
        for b in rig.data.bones
    ]


def _flippable(name: str) -> str:
    """`mixamorig:LeftArm` gives `mixamorig:Arm.L`. A name without a side stays."""
    side = _SIDE.search(name)
    return f"{_SIDE.sub('', name, count=1)}.{side[0][0].upper()}" if side else name
