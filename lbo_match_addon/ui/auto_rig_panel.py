"""The Auto Rig sub-panel of the sidebar, and a rig's verdict."""

from typing import Any

from bpy.types import Context, Object, UILayout

from ..actions import background_match
from ..scene.armatures import chosen_rig
from ..scene.choosing import lone_target, matched_targets
from ..scene.records import LOW_CONFIDENCE
from ..scene.rig_reviews import review_title, rig_review
from ..user_error import UserError
from .main_panel import SidebarPanel, draw_progress
from .wrapped_text import paragraph


class LBO_MATCH_PT_auto_rig(SidebarPanel):
    bl_label = "Auto Rig"
    bl_parent_id = "LBO_MATCH_PT_main"

    @classmethod
    def poll(cls, context: Context) -> bool:
        """Once there is a match, the room is Transfer's."""
        return not matched_targets(context)

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, context.scene.lbo_match_auto_rig
        row = layout.split(factor=0.35, align=True)
        row.label(text="Body Plan")
        row.prop(settings, "kind", text="")
        column = layout.column(align=True)
        for name in "fingers", "chains", "replace":
            column.prop(settings, name)
        layout.prop(settings, "limit")
        run = background_match.current
        if run and run.work is background_match.RIGGING:
            draw_progress(layout, run)
            return
        button = layout.row()
        button.scale_y = 1.5
        button.operator("lbo_match.auto_rig", icon="ARMATURE_DATA")
        try:
            lone_target(context)
        except UserError as error:
            button.enabled = False
            paragraph(layout, context, f"{error}.")
        if (rig := chosen_rig(context)) and (review := rig_review(rig)) and review.kind:
            _draw_markers(draw_review(layout, context, rig), context, rig)


def draw_review(layout: UILayout, context: Context, rig: Object) -> UILayout:
    review, box = rig.lbo_match_review, layout.box()
    title = review_title(review)
    icon: Any = "ERROR" if review.confidence < LOW_CONFIDENCE else "CHECKMARK"
    box.label(text=f"{review.kind.title()}: {title}" if review.kind else title, icon=icon)
    for sentence in review.advice:
        paragraph(box, context, sentence.name)
    return box


def _draw_markers(box: UILayout, context: Context, rig: Object) -> None:
    review, row = rig.lbo_match_review, box.row(align=True)
    row.prop(review, "show_markers", toggle=True, icon="EMPTY_AXIS")
    if review.show_markers:
        row.prop(review, "mirror", toggle=True, icon="MOD_MIRROR")
        paragraph(
            box, context, "Drag each onto its joint. Leave aside one for a limb that it lacks."
        )
        button = box.operator("lbo_match.auto_rig", text="Rig from Markers", icon="CHECKMARK")
        button.markers = True
