"""Find which point is which, and look at the matched eigenfunctions."""

from bpy.types import Context, UILayout

from ...actions.match_summary import has_rivals, is_correctable
from ...scene.records import LOW_CONFIDENCE, MatchRecord
from ...settings.match_settings import PAPER_OPTIONS
from ..corrections import draw_next_candidate
from ..match_steps import drew_steps_to_match
from ..selection import Selection
from ..widgets import next_step, section

COST_LABELS = {
    "moments": "Moments",
    "signature": "Signature",
    "gradient": "Gradient",
    "gradient_signature": "Gradient Signature",
    "total": "Total Cost",
    "alpha": "Alpha",
}


def draw(layout: UILayout, context: Context, selection: Selection) -> None:
    if drew_steps_to_match(layout, context, selection):
        return
    settings, record = context.scene.lbo_match, selection.matched[0].lbo_match
    is_in_doubt = record.confidence < LOW_CONFIDENCE and is_correctable(record)
    if settings.show == "FUNCTION":
        next_step(layout).prop(settings, "function")
        layout.prop(settings, "before_matching")
    elif len(selection.targets) == 1 and (is_in_doubt or has_rivals(record)):
        draw_next_candidate(next_step(layout), record)
    else:
        next_step(layout).prop_enum(
            settings, "show", "FUNCTION", text="Show Eigenfunctions", icon="HIDE_OFF"
        )
    layout.operator("lbo_match.match", text="Match Again", icon="FILE_REFRESH")


def draw_sections(layout: UILayout, context: Context, selection: Selection) -> None:
    settings = context.scene.lbo_match
    if len(selection.matched) == 1 and (body := section(layout, "Signs and Costs")):
        _draw_functions(body, selection.matched[0].lbo_match)
    if selection.is_pair and (body := section(layout, "Parameters")):
        body.row().prop(settings, "method", expand=True)
        column = body.column(align=True)
        for name in "count", *(PAPER_OPTIONS if settings.method == "PAPER" else ()):
            column.prop(settings, name)
    if body := section(layout, "Manage"):
        if selection.is_pair:
            column = body.column(align=True)
            column.operator("lbo_match.export_map", icon="EXPORT")
            column.operator("lbo_match.import_map", icon="IMPORT")
        body.operator("lbo_match.add_demo_pair", icon="MONKEY")
        body.operator("lbo_match.clear", text="Clear All", icon="TRASH").target = ""


def _draw_functions(layout: UILayout, record: MatchRecord) -> None:
    rows = [("Source", "Target", "Sign", "\u03bb Ratio")]
    for number, row in enumerate(record.functions, start=1):
        ratio = row.target_eigenvalue / (row.source_eigenvalue or 1)
        sign = "+" if row.sign > 0 else "\u2212"
        rows.append((str(number), str(row.target_function + 1), sign, f"{ratio:.2f}"))
    table = layout.column(align=True)
    table.scale_y = 0.8
    for cells in rows:
        line = table.row(align=True)
        for cell in cells:
            line.label(text=cell)

    table.separator(factor=2)
    for name, label in COST_LABELS.items():
        if name in record.costs:
            line = table.split(factor=0.64, align=True)
            line.label(text=label)
            line.label(text=f"{record.costs[name].value:.4g}")
