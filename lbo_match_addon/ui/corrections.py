"""Other candidates, and landmarks."""

from typing import Any

from bpy.types import Context, UILayout, UIList

from ..actions.match_summary import is_correctable
from ..scene.records import Landmark, LandmarkRecord, MatchRecord, landmark_record
from .selection import Selection
from .widgets import paragraph, section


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


def draw_corrections(layout: UILayout, context: Context, selection: Selection) -> None:
    source, targets, matched, _ = selection
    if not (source and len(targets) == 1 and (body := section(layout, "Corrections"))):
        return
    if matched and is_correctable(match := matched[0].lbo_match):
        column = body.column(align=True)
        column.operator("lbo_match.swap_sides", icon="MOD_MIRROR", depress=match.mirrored)
        draw_next_candidate(column, match)
    column = body.column(align=True)
    column.operator("lbo_match.add_landmark", icon="EYEDROPPER")
    column.operator("lbo_match.keep_markers", icon="PINNED")
    if record := landmark_record(source, targets[0]):
        row = body.row()
        row.template_list(
            "LBO_MATCH_UL_landmarks", "", record, "pairs", record, "active_index", rows=3
        )
        row.operator("lbo_match.remove_landmark", text="", icon="REMOVE")
        paragraph(body, context, "The next match passes through these landmarks.")
        body.operator("lbo_match.match", text="Match Again" if matched else "Match", icon="PLAY")


def draw_next_candidate(layout: UILayout, record: MatchRecord) -> None:
    text = f"Try Next Candidate ({record.candidate + 1}/{record.candidate_count})"
    layout.operator("lbo_match.next_candidate", text=text, icon="LOOP_FORWARDS")
