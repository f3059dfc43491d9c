"""What the add-on keeps in a .blend. docs/formats.md describes it: never rename a field."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Mesh, Object, PropertyGroup

from .transaction import remaining

FORMAT_VERSION = 2
LOW_CONFIDENCE = 0.5  # Below this the core means "check this".


class Member(PropertyGroup):
    """A mesh of an armature or an empty. Its `name` is the one that it had at the time."""

    object: PointerProperty(type=Object)
    topology: StringProperty()


class PairFields:
    """Ties data on a target to its source, and to the topology that both had at the time."""

    if TYPE_CHECKING:
        id_data: Object  # The target. Every property group has this.

    proof = "version"  # The field that is never zero or empty in a record of ours.

    version: IntProperty()
    source: PointerProperty(type=Object)
    source_topology: StringProperty()
    target_topology: StringProperty()
    source_members: CollectionProperty(type=Member)
    target_members: CollectionProperty(type=Member)


class Text(PropertyGroup):
    """Holds nothing but the `name` that every group has."""


class Note(PropertyGroup):
    """A warning, whose `name` is its sentence. Earlier releases stored nothing else."""

    code: StringProperty()
    side: StringProperty()
    value: FloatProperty()


class FunctionRow(PropertyGroup):
    target_function: IntProperty()
    sign: IntProperty()
    source_eigenvalue: FloatProperty()
    target_eigenvalue: FloatProperty()


class Number(PropertyGroup):
    value: FloatProperty()


class MatchRecord(PairFields, PropertyGroup):
    """The map is the bytes under the key "archive". These fields summarize it for the panel."""

    method: StringProperty()
    confidence: FloatProperty()
    doubtful_share: FloatProperty()
    source_share: FloatProperty(default=1)  # Of the vertices, that have a counterpart.
    target_share: FloatProperty(default=1)
    candidate: IntProperty()
    candidate_count: IntProperty()
    mirrored: BoolProperty()
    warnings: CollectionProperty(type=Note)
    parts: CollectionProperty(type=Number)  # The confidence of the face and of each hand.
    functions: CollectionProperty(type=FunctionRow)
    costs: CollectionProperty(type=Number)


class Landmark(PropertyGroup):
    """Each vertex is numbered within its member."""

    source_vertex: IntProperty(min=0)
    target_vertex: IntProperty(min=0)
    source_member: IntProperty(min=0)
    target_member: IntProperty(min=0)


class LandmarkRecord(PairFields, PropertyGroup):
    pairs: CollectionProperty(type=Landmark)
    active_index: IntProperty(name="Active Landmark", description="The selected landmark pair")


class MarkerRecord(PropertyGroup):
    """On a marker object, whose parent is the mesh that has `vertex`. Numbers start at 1.

    Its `name` is the one that the object was given.
    """

    proof = "number"

    target: PointerProperty(type=Object)
    number: IntProperty()
    vertex: IntProperty()
    is_on_source: BoolProperty()
    is_landmark: BoolProperty()


class ColorRecord(PropertyGroup):
    """On a mesh: the color attributes that are ours, and the one that was active before."""

    proof = "attributes"

    attributes: CollectionProperty(type=Text)
    previous_active: StringProperty()


_CLASSES = (
    Member,
    Text,
    Note,
    FunctionRow,
    Number,
    MatchRecord,
    Landmark,
    LandmarkRecord,
    MarkerRecord,
    ColorRecord,
)
_PROPERTIES = (
    (Object, "lbo_match", MatchRecord),
    (Object, "lbo_match_landmarks", LandmarkRecord),
    (Object, "lbo_match_marker", MarkerRecord),
    (Mesh, "lbo_match_colors", ColorRecord),
)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for owner, name, cls in _PROPERTIES:
        setattr(owner, name, PointerProperty(type=cls))
    Object.lbo_match_use = BoolProperty(
        name="Use in Character",
        description="Match this mesh along with the others of its armature or empty",
        default=True,
    )


def unregister() -> None:
    del Object.lbo_match_use
    for owner, name, _ in _PROPERTIES:
        delattr(owner, name)
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)


def find_record(owner: bpy.types.ID, name: str) -> Any:
    """The record, if we have filled it in. Plain access would leave an empty one in the file.

    Blender gives an empty one to a library override, and to whatever a script has looked at.
    """
    record = getattr(owner, name) if owner.is_property_set(name) else None
    return record if record and getattr(record, record.proof) else None


def match_record(target: Object | None) -> MatchRecord | None:
    return find_record(target, "lbo_match") if target else None


def landmark_record(source: Object, target: Object) -> LandmarkRecord | None:
    record = find_record(target, "lbo_match_landmarks")
    return record if record and record.source == source else None


def all_markers(objects: Iterable[Object]) -> list[Object]:
    """Those of a library belong to its own file."""
    markers = (obj for obj in objects if find_record(obj, "lbo_match_marker"))
    return remaining(obj for obj in markers if not (obj.library or obj.override_library))
