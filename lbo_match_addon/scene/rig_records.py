"""What a fitted rig keeps in a .blend. docs/formats.md describes it: never rename a field."""

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Action, Object, PropertyGroup

from .records import find_record


class RestBone(PropertyGroup):
    """In the armature's space. `front` is the bone's Z axis."""

    head: FloatVectorProperty()
    tail: FloatVectorProperty()
    front: FloatVectorProperty()


class RigRecord(PropertyGroup):
    """On the armature. It `owns_meshes` if they are copies that were made for it."""

    proof = "version"

    version: IntProperty()
    target: PointerProperty(type=Object)
    owns_meshes: BoolProperty()
    fingerprint: StringProperty()
    joints: CollectionProperty(type=RestBone)


_register_classes, _unregister_classes = bpy.utils.register_classes_factory((RestBone, RigRecord))


def register() -> None:
    _register_classes()
    Object.lbo_match_rig = PointerProperty(type=RigRecord)
    Action.lbo_match_retargeted = BoolProperty(options={"HIDDEN"})


def unregister() -> None:
    del Object.lbo_match_rig, Action.lbo_match_retargeted
    _unregister_classes()


def rig_record(obj: Object) -> RigRecord | None:
    return find_record(obj, "lbo_match_rig")
