"""The tutorials' pictures. They are taken only if there is a folder for them."""

import subprocess
from pathlib import Path

import bpy
from window import in_viewport, region, viewport, window

FOLDER, HEIGHT = Path("pictures"), 560


def snapshot(name, *, is_textured=False, has_wires=False):
    if not FOLDER.is_dir():
        return
    bpy.context.preferences.system.viewport_aa = "8"
    space, view, area = viewport().spaces.active, region().data, region()
    space.show_region_toolbar = space.show_gizmo = False
    for overlay in "floor", "axis_x", "axis_y", "cursor", "text", "outline_selected":
        setattr(space.overlay, f"show_{overlay}", False)
    space.overlay.show_relationship_lines, space.overlay.show_wireframes = False, has_wires
    space.overlay.wireframe_opacity = 0.35
    for obj in bpy.context.scene.objects if has_wires else ():
        obj.select_set(False)
    if is_textured:
        bpy.context.scene.lbo_match.show, bpy.context.scene.lbo_match.marker_count = "OFF", 0
        space.shading.color_type = "TEXTURE"
    with in_viewport():
        bpy.ops.view3d.view_all()
    # Into the upper part of the viewport, and clear of the sidebar.
    right, up, _ = view.view_rotation.to_matrix().col
    view.view_distance *= 0.92
    view.view_location += view.view_distance * (0.13 * right - 0.12 * up)
    for _ in range(6):
        yield
    top = window().height - region("UI").y - region("UI").height
    box = f"{area.x},{top},{area.width},{HEIGHT}"
    # Blender's own screenshots are black on a virtual screen.
    subprocess.run(
        ["scrot", "--overwrite", "--autoselect", box, FOLDER / f"{name}.png"], check=True
    )
