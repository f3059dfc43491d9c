"""Markers' numbers and names, and the lines between them, drawn over the viewport."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import blf
import bpy
import gpu
from bpy.types import Context, Object, SpaceView3D
from bpy_extras.view3d_utils import location_3d_to_region_2d
from gpu_extras.batch import batch_for_shader
from mathutils import Color, Vector

from ..scene import points_in_view
from ..scene.armatures import marked_rig
from ..scene.records import find_record

FONT = 0
FONT_SIZE = 13
LABEL_OFFSET = 8
SPOT_SIZE = 3
WHITE = (1.0, 1.0, 1.0, 1.0)
HIGHLIGHT = (1.0, 0.75, 0.2, 1.0)

_handler: Any = None


def _draw() -> None:
    context = bpy.context
    pending = points_in_view.pending
    if pending and (point := _project(context, pending[0])):
        _draw_cross(context, point, HIGHLIGHT, LABEL_OFFSET)
        _draw_label(context, point, pending[1], HIGHLIGHT)
    if rig := marked_rig(context):
        for marker in rig.lbo_match_review.markers:
            if point := _project(context, rig.matrix_world @ marker.location):
                _draw_label(context, point + Vector((SPOT_SIZE, 0)), marker.name, WHITE)
    if not context.space_data.overlay.show_overlays:
        return

    pairs = defaultdict(list)
    for marker in points_in_view.visible_markers(context):
        record = marker.lbo_match_marker
        if point := _project(context, marker.matrix_world.translation):
            pairs[record.target, record.is_landmark, record.number].append((marker, point))
    for (target, is_landmark, number), ends in pairs.items():
        points = [point for _, point in ends]
        srgb = Color(ends[0][0].color[:3]).from_scene_linear_to_srgb()
        color = srgb.r, srgb.g, srgb.b, 1.0
        if context.scene.lbo_match.show_lines and len(points) == 2:
            _draw_lines(context, points, color)
        text = f"L{number}" if is_landmark else str(number)
        is_active = is_landmark and _is_active_landmark(target, number)
        for point in points:
            _draw_cross(context, point, color, SPOT_SIZE)  # Shows where a hidden marker is.
            _draw_label(context, point, text, HIGHLIGHT if is_active else WHITE)


def _is_active_landmark(target: Object | None, number: int) -> bool:
    record = target and find_record(target, "lbo_match_landmarks")
    return bool(record and record.active_index == number - 1)


def _project(context: Context, point: Vector) -> Vector | None:
    return location_3d_to_region_2d(context.region, context.region_data, point)


def _draw_label(context: Context, point: Vector, text: str, color: Sequence[float]) -> None:
    scale = context.preferences.system.ui_scale
    blf.size(FONT, FONT_SIZE * scale)
    blf.color(FONT, *color)
    blf.enable(FONT, blf.SHADOW)
    blf.shadow(FONT, 6, 0, 0, 0, 1)  # Level 6 is an outline.
    blf.shadow_offset(FONT, 0, 0)
    blf.position(FONT, point.x + LABEL_OFFSET * scale, point.y + LABEL_OFFSET * scale / 2, 0)
    blf.draw(FONT, text)
    blf.disable(FONT, blf.SHADOW)


def _draw_cross(context: Context, point: Vector, color: Sequence[float], size: float) -> None:
    arm = size * context.preferences.system.ui_scale
    ends = [point + Vector(step) for step in ((-arm, 0), (arm, 0), (0, -arm), (0, arm))]
    _draw_lines(context, ends, color)


def _draw_lines(context: Context, ends: Sequence[Vector], color: Sequence[float]) -> None:
    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    shader.uniform_float("viewportSize", (context.region.width, context.region.height))
    shader.uniform_float("lineWidth", 1.5 * context.preferences.system.ui_scale)
    shader.uniform_float("color", color)
    gpu.state.blend_set("ALPHA")
    batch_for_shader(shader, "LINES", {"pos": [(end.x, end.y, 0.0) for end in ends]}).draw(shader)
    gpu.state.blend_set("NONE")


def register() -> None:
    global _handler
    _handler = SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_PIXEL")


def unregister() -> None:
    SpaceView3D.draw_handler_remove(_handler, "WINDOW")
