"""The points that the overlay draws and the landmark picker handles."""

from bpy.types import Context, Object
from mathutils import Vector

from .choosing import current_objects
from .marker_assets import find_collection
from .records import all_markers

# The point that the picker holds while it waits for its partner, with its label.
pending: tuple[Vector, str] | None = None


def visible_markers(context: Context) -> list[Object]:
    """Only those of the targets at hand, if they have any: a source has a set for each target."""
    collection = find_collection(context.scene)
    if collection is None:
        return []
    markers = [
        marker
        for marker in all_markers(collection.objects)
        if marker.visible_get() and marker.parent and marker.parent.visible_get()
    ]
    if len({marker.lbo_match_marker.target for marker in markers}) < 2:
        return markers  # Spares each frame of the viewport a look through the whole scene.
    _, targets = current_objects(context)
    return [marker for marker in markers if marker.lbo_match_marker.target in targets] or markers
