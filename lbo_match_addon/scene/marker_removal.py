"""Removing markers. One that the user has made something of stays, as an ordinary object."""

from collections.abc import Collection
from functools import cache

from bpy.types import Object, Scene

from .data_blocks import users_of
from .marker_assets import TAG, is_asset, remove_unused_assets
from .transaction import assign, clear_record, discard, on_success


def remove_markers(markers: Collection[Object]) -> None:
    users, is_ours, untouched = users_of(markers), cache(is_asset), []
    for marker in markers:
        is_needed = any(not isinstance(each, Scene) and TAG not in each for each in users[marker])
        assets = marker.data, *(slot.material for slot in marker.material_slots)
        if all(map(is_ours, assets)) and not (is_needed or _has_additions(marker)):
            untouched.append(marker)
        else:
            clear_record(marker, "lbo_match_marker")
            assign(marker, lbo_match_use=False)  # Its parent's character has not grown by it.
    discard(untouched)
    on_success(remove_unused_assets)


def _has_additions(marker: Object) -> bool:
    """Moving a marker is how a match is corrected, and so is no sign of other plans."""
    given, name = marker.lbo_match_marker.name, marker.name
    is_plain_duplicate = name[:-4] in (given, given[:-4]) and not marker.location.length
    # A marker from an earlier release has no record of its name.
    if not (name == given or is_plain_duplicate if given else name.startswith("LBO ")):
        return True
    own_properties = set(marker.keys()) - set(marker.bl_rna.properties.keys())
    stacks = marker.modifiers, marker.constraints, marker.vertex_groups, own_properties
    return any(stacks) or bool(marker.animation_data or marker.use_fake_user or marker.asset_data)
