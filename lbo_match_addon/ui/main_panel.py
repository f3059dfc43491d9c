"""The main panel: two objects, Match, and a verdict."""

from bpy.types import Context, Object, Panel, UILayout

from ..actions import background_match
from ..actions.verdict import verdict
from ..scene.choosing import (
    check_objects,
    check_version,
    current_objects,
    is_matchable,
    matched_targets,
)
from ..scene.mesh_arrays import element_counts
from ..user_error import UserError
from .wrapped_text import paragraph


class SidebarPanel(Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "LBO Match"


class LBO_MATCH_PT_main(SidebarPanel):
    bl_label = "LBO Match"

    def draw(self, context: Context) -> None:
        layout = self.layout
        source, targets = current_objects(context)
        matched = matched_targets(context)
        _draw_pickers(layout, context, source, targets)
        if background_match.current:
            _draw_progress(layout, background_match.current)
        else:
            _draw_match_button(
                layout, context, source, targets, "Match Again" if matched else "Match"
            )
        for target in matched:
            _draw_verdict(layout.box(), context, target, is_one_of_many=len(targets) > 1)
        if matched:
            _draw_display(layout, context)
        elif not targets:
            layout.operator("lbo_match.add_demo_pair", icon="MONKEY")


def _draw_pickers(
    layout: UILayout, context: Context, source: Object | None, targets: list[Object]
) -> None:
    """An empty picker shows, dimmed, what the selection supplies."""
    target_hint = targets[0].name if len(targets) == 1 else f"{len(targets)} objects"
    hints = {
        "source": source.name if is_matchable(source) else "Active mesh",
        "target": target_hint if targets else "Selected meshes",
    }
    column = layout.column()
    for name, hint in hints.items():
        row = column.split(factor=0.25, align=True)
        row.label(text=name.title())
        row.prop(context.scene.lbo_match, name, text="", placeholder=hint, translate=False)


def _draw_match_button(
    layout: UILayout, context: Context, source: Object | None, targets: list[Object], text: str
) -> None:
    row = layout.row()
    row.scale_y = 1.5
    row.operator("lbo_match.match", text=text, icon="PLAY")
    try:
        check_objects(source, targets)
    except UserError as error:
        row.enabled = False
        paragraph(layout, context, f"{error}.")


def _draw_progress(layout: UILayout, run: background_match.BackgroundMatch) -> None:
    row = layout.row(align=True)
    row.scale_y = 1.5
    row.progress(factor=run.fraction, text=run.stage)
    row.operator("lbo_match.cancel", text="", icon="X")


def _draw_verdict(box: UILayout, context: Context, target: Object, is_one_of_many: bool) -> None:
    record = target.lbo_match
    title, icon, advice = verdict(record)
    notes = [advice, *record.warnings.keys()]
    title = f"{title} ({record.confidence:.0%})"
    if problem := _why_unusable(target):
        title, icon, notes = "Unusable match", "ERROR", [problem]

    if is_one_of_many:
        box.label(text=target.name, icon="OBJECT_DATA", translate=False)
    row = box.row()
    row.label(text=title, icon=icon)
    row.operator("lbo_match.clear", text="", icon="X", emboss=False).target = target.name
    for note in filter(None, notes):
        paragraph(box, context, note)


def _why_unusable(target: Object) -> str:
    """Only the checks that are cheap enough for every redraw. Operators make the full ones."""
    record = target.lbo_match
    try:
        check_version(record, target)
    except UserError as error:
        return f"{error}."
    for obj, topology in (record.source, record.source_topology), (target, record.target_topology):
        if not is_matchable(obj) or not topology.startswith(element_counts(obj.data)):
            return "The topology has changed, so match again."
    return ""


def _draw_display(layout: UILayout, context: Context) -> None:
    settings = context.scene.lbo_match
    column = layout.column()
    row = column.split(factor=0.25, align=True)
    row.label(text="Colors")
    row.prop(settings, "show", text="")
    if settings.show == "FUNCTION":
        column.prop(settings, "function")
        column.prop(settings, "before_matching")
    row = column.split(factor=0.65, align=True)
    row.prop(settings, "marker_count")
    row.prop(settings, "show_lines", toggle=True)
