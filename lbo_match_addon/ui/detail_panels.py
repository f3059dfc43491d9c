"""The sub-panels, all closed at first."""

from typing import Any

from bpy.types import Context, UILayout, UIList

from ..actions.match_summary import is_correctable
from ..scene.choosing import current_objects, matched_targets
from ..scene.records import Landmark, LandmarkRecord, MatchRecord, landmark_record
from ..settings.match_settings import PAPER_OPTIONS
from .main_panel import SidebarPanel
from .wrapped_text import paragraph

COST_LABELS = {
    "moments": "Moments",
    "signature": "Signature",
    "gradient": "Gradient",
    "gradient_signature": "Gradient Signature",
    "total": "Total Cost",
    "alpha": "Alpha",
}


class SubPanel(SidebarPanel):
    bl_parent_id = "LBO_MATCH_PT_main"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 1  # After Transfer, which is on the common path.


class LBO_MATCH_UL_landmarks(UIList):
    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        data: LandmarkRecord,
        item: Landmark,
        icon: int,
        active_data: Any,
        active_property: str,
        index: int,
        flt_flag: int,
    ) -> None:
        layout.label(text=f"L{index + 1}:  {item.source_vertex} \u2192 {item.target_vertex}")


class LBO_MATCH_PT_corrections(SubPanel):
    bl_label = "Corrections"

    def draw(self, context: Context) -> None:
        layout = self.layout
        source, targets = current_objects(context)
        if len(targets) != 1:
            paragraph(layout, context, "Choose a source and one target.")
            return
        matched = matched_targets(context)
        _draw_candidates(layout, context, matched[0].lbo_match if matched else None)

        column = layout.column(align=True)
        column.operator("lbo_match.add_landmark", icon="EYEDROPPER")
        column.operator("lbo_match.keep_markers", icon="PINNED")
        if record := landmark_record(source, targets[0]):
            row = layout.row()
            row.template_list(
                "LBO_MATCH_UL_landmarks", "", record, "pairs", record, "active_index", rows=3
            )
            row.operator("lbo_match.remove_landmark", text="", icon="REMOVE")
            paragraph(layout, context, "The next match passes through these landmarks.")


def _draw_candidates(layout: UILayout, context: Context, record: MatchRecord | None) -> None:
    column = layout.column(align=True)
    column.enabled = bool(record and is_correctable(record))
    column.operator(
        "lbo_match.swap_sides", icon="MOD_MIRROR", depress=bool(record and record.mirrored)
    )
    column.operator("lbo_match.next_candidate", icon="LOOP_FORWARDS")
    if column.enabled:
        column.label(text=f"Candidate {record.candidate + 1} of {record.candidate_count}")
    else:
        paragraph(layout, context, "These two need a match by the Automatic method.")


class LBO_MATCH_PT_eigenfunctions(SubPanel):
    bl_label = "Eigenfunctions"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return len(matched_targets(context)) == 1

    def draw(self, context: Context) -> None:
        record = matched_targets(context)[0].lbo_match
        self.layout.prop(context.scene.lbo_match, "function")
        self.layout.prop(context.scene.lbo_match, "before_matching")
        rows = [("Source", "Target", "Sign", "\u03bb Ratio")]
        for number, row in enumerate(record.functions, start=1):
            ratio = row.target_eigenvalue / (row.source_eigenvalue or 1)
            sign = "+" if row.sign > 0 else "\u2212"
            rows.append((str(number), str(row.target_function + 1), sign, f"{ratio:.2f}"))
        table = self.layout.column(align=True)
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


class LBO_MATCH_PT_parameters(SubPanel):
    bl_label = "Parameters"

    def draw(self, context: Context) -> None:
        settings = context.scene.lbo_match
        self.layout.row().prop(settings, "method", expand=True)
        self.layout.prop(settings, "count")
        column = self.layout.column(align=True)
        column.active = settings.method == "PAPER"
        for name in PAPER_OPTIONS:
            column.prop(settings, name)


class LBO_MATCH_PT_files(SubPanel):
    bl_label = "Manage"

    def draw(self, context: Context) -> None:
        column = self.layout.column(align=True)
        column.operator("lbo_match.export_map", icon="EXPORT")
        column.operator("lbo_match.import_map", icon="IMPORT")
        self.layout.operator("lbo_match.add_demo_pair", icon="MONKEY")
        self.layout.operator("lbo_match.clear", text="Clear All", icon="TRASH").target = ""
