"""Carry weights, UVs and shape keys to another character, or from left to right on one."""

from operator import attrgetter
from typing import Any

from bpy.types import Context, Object, UILayout

from ...actions.clearing import is_target
from ...scene.pair_records import matched_meshes
from ...scene.records import LOW_CONFIDENCE
from ...settings.transfer_layout import draw_options
from ...transfer.kind_table import KINDS
from ..match_steps import drew_steps_to_match
from ..selection import Selection
from ..widgets import draw_properties, next_step, paragraph, section

# The kinds that most users want, and where a mesh has each.
MAIN_KINDS = {
    "vertex_groups": attrgetter("vertex_groups"),
    "uv_maps": attrgetter("data.uv_layers"),
    "materials": attrgetter("data.materials"),
    "shape_keys": attrgetter("data.shape_keys"),
}


def draw(layout: UILayout, context: Context, selection: Selection) -> None:
    if selection.lone and not selection.source:
        _draw_mirror(layout, next_step(layout), context, selection.lone)
        paragraph(layout, context, "To transfer from another character, Shift-click it.")
    elif not drew_steps_to_match(layout, context, selection):
        next_step(layout).operator("lbo_match.transfer", text="Transfer", icon="MOD_DATA_TRANSFER")
        meshes, column = matched_meshes(selection.matched[0])[0], layout.column(align=True)
        for kind, layers in MAIN_KINDS.items():
            row = column.row()
            row.active = any(map(layers, meshes))
            row.prop(context.scene.lbo_match_transfer, kind)


def draw_sections(layout: UILayout, context: Context, selection: Selection) -> None:
    settings = context.scene.lbo_match_transfer
    if selection.matched and (body := section(layout, "Transfer Options")):
        draw_properties(body, settings, *(kind for kind in KINDS if kind not in MAIN_KINDS))
        draw_options(body, settings, selection.matched[0])
    if selection.source and selection.lone and (body := section(layout, "Mirror")):
        body.label(text=selection.lone.name, icon="OBJECT_DATA", translate=False)
        _draw_mirror(body, body.row(), context, selection.lone)


def _draw_mirror(layout: UILayout, button: UILayout, context: Context, root: Object) -> None:
    settings = context.scene.lbo_match_mirror
    button.operator("lbo_match.mirror", text="Mirror", icon="MOD_MIRROR")
    layout.prop(settings, "direction", text="")
    draw_properties(layout, settings, "vertex_groups", "shape_keys", "central")
    show = layout.operator("lbo_match.mirror", text="Show Symmetry", icon="HIDE_OFF")
    show.vertex_groups = show.shape_keys = False
    if root.name == settings.last_target:
        icon: Any = "CHECKMARK" if settings.confidence >= LOW_CONFIDENCE else "ERROR"
        row = layout.box().row()
        row.label(text=settings.verdict(), icon=icon)
        if not is_target(root):  # Or its match would go too.
            row.operator("lbo_match.clear", text="", icon="X", emboss=False).target = root.name
