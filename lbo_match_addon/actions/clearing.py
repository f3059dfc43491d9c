"""Remove what the add-on made, and nothing else."""

from collections.abc import Sequence

import bpy
from bpy.types import Context, Object

from ..scene.color_layers import remove_colors
from ..scene.marker_removal import remove_markers
from ..scene.pair_records import matched_meshes
from ..scene.records import all_markers, find_record, match_record
from ..scene.transaction import clear_record, remaining
from ..scene.viewport import restore_shading

_RECORDS = ("lbo_match", "lbo_match_landmarks")


def clear_scene(context: Context) -> None:
    """Clear every target in this scene, and those that were deleted. Other scenes keep theirs."""
    here = context.scene.objects
    clear_targets(
        context,
        [obj for obj in bpy.data.objects if is_target(obj) and (obj.name in here or _is_gone(obj))],
    )


def clear_targets(context: Context, targets: Sequence[Object]) -> None:
    for target in targets:
        for name in _RECORDS:
            clear_record(target, name)
    markers = all_markers(bpy.data.objects)
    remove_markers([each for each in markers if not is_target(each.lbo_match_marker.target)])
    remove_unpaired_colors()
    if not any(match_record(obj) for obj in context.scene.objects):
        restore_shading(context)


def remove_unpaired_colors() -> None:
    """Take our colors off every mesh that is no longer part of a match."""
    paired = {
        mesh.data for obj in bpy.data.objects for side in matched_meshes(obj) for mesh in side
    }
    for mesh in set(remaining(bpy.data.meshes)) - paired:
        remove_colors(mesh)


def is_target(obj: Object | None) -> bool:
    return bool(obj and obj.is_editable and any(find_record(obj, name) for name in _RECORDS))


def _is_gone(obj: Object) -> bool:
    return not obj.users_scene
