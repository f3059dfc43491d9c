"""What Retarget keeps in a .blend. docs/formats.md describes it: never rename a field."""

import bpy
from bpy.props import CollectionProperty, IntProperty, PointerProperty, StringProperty
from bpy.types import Action, Object, PropertyGroup

from .records import Text, find_record

CLIP_VERSION = 1
DOUBTS = {
    "side": "One of the two rigs may face the other way, which would swap left and right",
    "joint": "Another bone is nearly as likely to be the elbow or the knee",
    "count": "The two limbs have different numbers of joints",
}


class ClipRecord(PropertyGroup):
    """On an action that we made. `origin` names the one that it copies, in the `file` if any.

    Its own `name` is the one that the action got, or empty.
    """

    proof = "version"

    version: IntProperty()
    title: StringProperty()
    origin: StringProperty()
    file: StringProperty()
    fingerprint: StringProperty()


class BonePair(PropertyGroup):
    """Its `name` is that of the target's bone. It is the user's if `source` is not as `found`."""

    source: StringProperty(
        name="Source Bone",
        description="The bone of the source that this one follows. Without one it keeps still",
    )
    found: StringProperty()
    doubt: StringProperty()


class SkeletonPairs(PropertyGroup):
    """For all sources with those `bones`. It was last used for the object `source`, or `files`."""

    source: StringProperty()
    files: CollectionProperty(type=Text)
    bones: CollectionProperty(type=Text)
    pairs: CollectionProperty(type=BonePair)
    active: IntProperty(name="Bone", description="The pair that is shown below the list")


class RetargetRecord(PropertyGroup):
    """On the target's armature."""

    proof = "version"

    version: IntProperty()
    skeletons: CollectionProperty(type=SkeletonPairs)
    shown: StringProperty(name="Skeleton", description="The source whose bone pairs are shown")


_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (ClipRecord, BonePair, SkeletonPairs, RetargetRecord)
)


def register() -> None:
    _register_classes()
    Action.lbo_match_clip = PointerProperty(type=ClipRecord)
    Object.lbo_match_retarget = PointerProperty(type=RetargetRecord)


def unregister() -> None:
    del Action.lbo_match_clip, Object.lbo_match_retarget
    _unregister_classes()


def clip_record(action: Action) -> ClipRecord | None:
    return find_record(action, "lbo_match_clip")


def shown_pairs(rig: Object | None) -> SkeletonPairs | None:
    record = find_record(rig, "lbo_match_retarget") if rig else None
    return record.skeletons.get(record.shown, record.skeletons[-1]) if record else None
