"""Make viewports show color attributes, and put them back as they were."""

from collections.abc import Iterable, Iterator

import bpy
from bpy.types import Context, Screen, View3DShading

from .transaction import assign


def show_attribute_colors(context: Context) -> None:
    views = context.scene.lbo_match.views
    windows = context.window_manager.windows
    for name, shading in _shadings(window.screen for window in windows):
        if _shows_attributes(shading):
            continue
        view = views.get(name) or views.add()
        view.name, view.shading_type = name, shading.type
        assign(shading, type="SOLID")  # Each shading type offers its own color types.
        view.color_type = shading.color_type
        assign(shading, color_type="VERTEX")


def restore_shading(context: Context) -> None:
    """Viewports that the user has changed since are left as they are."""
    views = context.scene.lbo_match.views
    for name, shading in _shadings(bpy.data.screens):
        if name in views and _shows_attributes(shading):
            assign(shading, color_type=views[name].color_type, type=views[name].shading_type)
    views.clear()


def hide_colors(context: Context) -> None:
    """Give way to the objects' own materials and colors."""
    context.scene.lbo_match.show = "OFF"


def redraw(context: Context, *, sidebar_only: bool = False) -> None:
    areas = (area for window in context.window_manager.windows for area in window.screen.areas)
    for area in areas:
        for region in area.regions if area.type == "VIEW_3D" else ():
            if region.type == "UI" or not sidebar_only:
                region.tag_redraw()


def _shows_attributes(shading: View3DShading) -> bool:
    return shading.type == "SOLID" and shading.color_type == "VERTEX"


def _shadings(screens: Iterable[Screen]) -> Iterator[tuple[str, View3DShading]]:
    for screen in screens:
        for index, area in enumerate(screen.areas):
            if area.type == "VIEW_3D":
                yield f"{screen.name}/{index}", area.spaces.active.shading
