"""Auto Rig's markers in the viewport: handles to drag, with their names."""

from functools import partial
from typing import Any

import bpy
from bpy.types import Context, GizmoGroup, Object
from bpy_extras.view3d_utils import (
    location_3d_to_region_2d,
    region_2d_to_origin_3d,
    region_2d_to_vector_3d,
)
from mathutils import Vector

from ..scene.armatures import marked_rig
from ..scene.hierarchy import rigs

MOST_MARKERS = 8
COLORS = {".L": (0.2, 0.6, 1.0), ".R": (1.0, 0.35, 0.3), "": (1.0, 0.8, 0.2)}
THICKEST = 0.25  # As a share of the mesh. A farther face is the back of something else.


class LBO_MATCH_GGT_rig_markers(GizmoGroup):
    bl_label = "Auto Rig Markers"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT", "SHOW_MODAL_ALL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return marked_rig(context) is not None

    def setup(self, context: Context) -> None:
        for number in range(MOST_MARKERS):
            gizmo: Any = self.gizmos.new("GIZMO_GT_move_3d")
            gizmo.draw_options, gizmo.use_draw_modal = {"FILL_SELECT", "ALIGN_VIEW"}, True
            gizmo.scale_basis, gizmo.line_width, gizmo.alpha = 0.12, 3, 0.95
            gizmo.color_highlight, gizmo.alpha_highlight = (1, 1, 1), 1
            gizmo.target_set_handler(
                "offset", get=partial(_place, number), set=partial(_drag, number)
            )

    def draw_prepare(self, context: Context) -> None:
        rig = marked_rig(context)
        names = rig.lbo_match_review.markers.keys() if rig else []
        for number, gizmo in enumerate(self.gizmos):
            gizmo.hide = number >= len(names)
            if not gizmo.hide:
                gizmo.color = COLORS.get(names[number][-2:], COLORS[""])


def _place(number: int) -> tuple[float, ...]:
    rig = marked_rig(bpy.context)
    if rig is None or number >= len(rig.lbo_match_review.markers):
        return 0, 0, 0
    return tuple(rig.matrix_world @ rig.lbo_match_review.markers[number].location)


def _drag(number: int, place: tuple[float, ...]) -> None:
    if rig := marked_rig(bpy.context):
        marker = rig.lbo_match_review.markers[number]
        inside = _under_cursor(bpy.context, rig, Vector(place), is_deep=marker.name != "Chin")
        marker.location = rig.matrix_world.inverted_safe() @ inside


def _under_cursor(context: Context, rig: Object, place: Vector, *, is_deep: bool) -> Vector:
    """In the middle of the body that shows there, or on it; so one view is enough to place it."""
    view = context.region, context.region_data
    pixel: Any = location_3d_to_region_2d(*view, place) if context.region_data else None
    if pixel is None:
        return place
    start, way = region_2d_to_origin_3d(*view, pixel), region_2d_to_vector_3d(*view, pixel)
    depsgraph, hits = context.evaluated_depsgraph_get(), []
    for obj in (
        each for each in context.visible_objects if each.type == "MESH" and rig in rigs(each)
    ):
        inverse, size = obj.matrix_world.inverted_safe(), obj.dimensions.length
        local = inverse.to_3x3() @ way
        is_hit, front, *_ = obj.ray_cast(inverse @ start, local, depsgraph=depsgraph)
        if is_hit:
            is_through, back, *_ = obj.ray_cast(
                front + local * size * 1e-3, local, depsgraph=depsgraph
            )
            front, back = obj.matrix_world @ front, obj.matrix_world @ back
            depth = min((back - front).length, THICKEST * size) if is_through and is_deep else 0
            hits.append(((front - start).length, front + way * depth / 2))
    return min(hits, key=lambda hit: hit[0])[1] if hits else place
