"""What a fitted rig keeps in a .blend. docs/rigging.md describes it: never rename a field."""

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
    record = find_record(obj, "lbo_match_rig")
    return record if record and record.version else None


def forget_records(copy: Object) -> None:
    """A copy of an object takes no part in the original's matches."""
    for name in "lbo_match", "lbo_match_landmarks", "lbo_match_rig":
        copy.property_unset(name)
