"""Markers go when their target is deleted, and come back when that is undone.

Blender records the deletion before a handler hears of it, so undo knows nothing of the markers.
"""

import bpy
from bpy.app import handlers
from bpy.types import Collection, Depsgraph, Scene

from ..scene.marker_removal import remove_markers
from ..scene.records import all_markers, find_record, match_record

_present_before: set[int] = set()  # The session_uid of the scene's objects before an undo.


@handlers.persistent
def _remove_orphans(scene: Scene, depsgraph: Depsgraph) -> None:
    # Deleting an object changes its collection. Moving or posing one does not.
    if not any(isinstance(update.id, Collection) for update in depsgraph.updates):
        return
    markers = all_markers(scene.objects)
    targets = {marker.lbo_match_marker.target for marker in markers}
    gone = {target for target in targets if not (target and target.users_collection)}
    if gone:
        remove_markers([each for each in markers if each.lbo_match_marker.target in gone])


@handlers.persistent
def _note_objects(*_: object) -> None:
    _present_before.clear()
    _present_before.update(obj.session_uid for obj in bpy.context.scene.objects)


@handlers.persistent
def _restore(*_: object) -> None:
    objects = bpy.context.scene.objects
    marked = {marker.lbo_match_marker.target for marker in all_markers(objects)}
    for obj in [each for each in objects if each.session_uid not in _present_before]:
        if obj not in marked and (match_record(obj) or find_record(obj, "lbo_match_landmarks")):
            from .display import restore_markers

            restore_markers(bpy.context, obj)


_HANDLERS = (
    (handlers.depsgraph_update_post, _remove_orphans),
    (handlers.undo_pre, _note_objects),
    (handlers.undo_post, _restore),
)


def register() -> None:
    for event, handler in _HANDLERS:
        event.append(handler)


def unregister() -> None:
    for event, handler in _HANDLERS:
        event.remove(handler)
