"""The colors and the markers, which are one click away in every job."""

from bpy.types import Context, UILayout

from ..actions.match_summary import is_partial
from .selection import Selection
from .widgets import paragraph


def draw_display(
    layout: UILayout, context: Context, selection: Selection, *, has_stepper: bool
) -> None:
    settings = context.scene.lbo_match
    layout.separator(type="LINE")
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    grid.prop(settings, "show", expand=True)
    if settings.show == "FUNCTION" and has_stepper:
        layout.prop(settings, "function")
    if settings.show != "OFF" and any(is_partial(each.lbo_match) for each in selection.matched):
        paragraph(layout, context, "Dark gray has no counterpart.")
    row = layout.split(factor=0.65, align=True)
    row.prop(settings, "marker_count")
    row.prop(settings, "show_lines", toggle=True)
