"""The sidebar: the job, the selection, the next step, and then whatever else applies."""

from typing import Any

from bpy.props import EnumProperty
from bpy.types import Context, Panel

from .color_controls import draw_display
from .corrections import draw_corrections
from .jobs import match_tab, rig_tab, transfer_tab, wrap_tab
from .pickers import draw_meshes, draw_pickers
from .selection import current_selection
from .verdicts import draw_notes, draw_verdicts

# Each has `draw`, whose first button is the next step, and `draw_sections`. Its docstring is its
# tooltip.
JOBS = {"MATCH": match_tab, "TRANSFER": transfer_tab, "RIG": rig_tab, "WRAP": wrap_tab}


def job_property() -> Any:
    """For the window manager, so that changing it is no undo step and no change to the file."""
    items = [(name, name.title(), str(job.__doc__).rstrip(".")) for name, job in JOBS.items()]
    return EnumProperty(name="Job", items=items)


class LBO_MATCH_PT_main(Panel):
    bl_label = "LBO Match"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "LBO Match"

    def draw(self, context: Context) -> None:
        layout, selection = self.layout, current_selection(context)
        job = JOBS[context.window_manager.lbo_match_job]
        layout.row().prop(context.window_manager, "lbo_match_job", expand=True)
        draw_pickers(layout, context, selection)
        draw_verdicts(layout, context, selection)
        job.draw(layout, context, selection)
        if selection.matched:
            draw_display(layout, context, selection, has_stepper=job is not match_tab)
        if job is match_tab or selection.needs_a_look:
            draw_corrections(layout, context, selection)
            draw_notes(layout, context, selection)
        job.draw_sections(layout, context, selection)
        draw_meshes(layout, context, selection)
