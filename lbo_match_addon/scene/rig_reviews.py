"""A rig's verdict and markers in a .blend. docs/formats.md describes it: never rename a field."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, Object, PropertyGroup

from .records import LOW_CONFIDENCE, Text, find_record

REVIEW_VERSION = 1


def _move_twin(marker: Any, _: Context) -> None:
    review, (x, y, z) = marker.id_data.lbo_match_review, marker.location
    twin = review.markers.get(bpy.utils.flip_name(marker.name))
    if review.mirror and twin and twin != marker and tuple(twin.location) != (-x, y, z):
        twin.location = -x, y, z


def _show_rest(review: Any, _: Context) -> None:
    """Markers stand on the body as it was modeled."""
    review.id_data.data.pose_position = "REST" if review.show_markers else "POSE"


class RigMarker(PropertyGroup):
    location: FloatVectorProperty(
        name="Location",
        description="In the space of the armature, whose X = 0 is the character's middle",
        subtype="TRANSLATION",
        update=_move_twin,
    )


class RigReview(PropertyGroup):
    """On the armature. Only one from Auto Rig has a `kind` and `markers`."""

    proof = "version"

    version: IntProperty()
    kind: StringProperty()
    confidence: FloatProperty()
    is_settled: BoolProperty()
    advice: CollectionProperty(type=Text)
    markers: CollectionProperty(type=RigMarker)
    show_markers: BoolProperty(
        name="Markers",
        description="Show the character at rest, with named markers to drag onto its joints",
        update=_show_rest,
    )
    mirror: BoolProperty(
        name="Mirror",
        description="Move the marker on the other side along. Turn it off for a lopsided pose",
        default=True,
    )


_register_classes, _unregister_classes = bpy.utils.register_classes_factory((RigMarker, RigReview))


def register() -> None:
    _register_classes()
    Object.lbo_match_review = PointerProperty(type=RigReview)


def unregister() -> None:
    del Object.lbo_match_review
    _unregister_classes()


def rig_review(rig: Object | None) -> RigReview | None:
    return find_record(rig, "lbo_match_review") if rig else None


def review_title(review: RigReview) -> str:
    if review.confidence < LOW_CONFIDENCE:
        return f"Check the rig ({review.confidence:.0%})"
    return f"{'Settled by markers' if review.is_settled else 'Good rig'} ({review.confidence:.0%})"
