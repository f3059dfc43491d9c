"""Keeps markers on their vertices for as long as their target exists.

Apply Transform and Set Origin rewrite the transforms of an object's children, and get those with a
vertex parent wrong.
"""

import bpy
from bpy.app import handlers
from bpy.types import Collection, Depsgraph, Object, Scene
from mathutils import Matrix

from .records import all_markers, find_record


@handlers.persistent
def _reattach(scene: Scene, depsgraph: Depsgraph) -> None:
    updated = [update.id.original for update in depsgraph.updates]
    for marker in (each for each in updated if isinstance(each, Object)):
        # Moving a marker by hand changes its location, but never its parent inverse.
        is_rewritten = (
            marker.parent_type == "VERTEX" and not marker.matrix_parent_inverse.is_identity
        )
        if is_rewritten and marker.is_editable and find_record(marker, "lbo_match_marker"):
            marker.matrix_parent_inverse = Matrix()
            marker.location = 0, 0, 0


@handlers.persistent
def _remove_orphans(scene: Scene, depsgraph: Depsgraph) -> None:
    # Deleting an object changes its collection. Moving or posing one does not.
    if not any(isinstance(update.id, Collection) for update in depsgraph.updates):
        return
    markers = all_markers(scene.objects)
    targets = {marker.lbo_match_marker.target for marker in markers}
    gone = {target for target in targets if not (target and target.users_collection)}
    if gone:
        from .marker_assets import remove_unused_assets

        bpy.data.batch_remove([each for each in markers if each.lbo_match_marker.target in gone])
        remove_unused_assets()


def register() -> None:
    handlers.depsgraph_update_post.extend([_reattach, _remove_orphans])


def unregister() -> None:
    handlers.depsgraph_update_post.remove(_reattach)
    handlers.depsgraph_update_post.remove(_remove_orphans)
