"""The choices that the panel keeps in the scene and hands to Retarget."""

from bpy.props import BoolProperty, PointerProperty
from bpy.types import Object, PropertyGroup


def _is_armature(_: object, obj: Object) -> bool:
    return obj.type == "ARMATURE" and bool(obj.users_collection)


class RetargetProperties:
    """Saved in .blend files and named by scripts: never rename a field."""

    in_place: BoolProperty(
        name="In Place",
        description="Take the travel out of each clip, for a game that moves the character",
    )


class ClipSettings(RetargetProperties, PropertyGroup):
    source: PointerProperty(
        name="From",
        description="The armature whose actions the selected character gets. If empty, the one "
        "that was selected last of two",
        type=Object,
        poll=_is_armature,
    )
