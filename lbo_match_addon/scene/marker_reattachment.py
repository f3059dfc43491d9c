"""Keeps markers on their vertices.

Apply Transform and Set Origin rewrite the transforms of an object's children, and get those with a
vertex parent wrong.
"""

from bpy.app import handlers
from bpy.types import Depsgraph, Object, Scene
from mathutils import Matrix

from .records import find_record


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


def register() -> None:
    handlers.depsgraph_update_post.append(_reattach)


def unregister() -> None:
    handlers.depsgraph_update_post.remove(_reattach)
