"""The Rig sub-panel of the sidebar."""

from bpy.types import Context, Menu

from ..scene.armatures import armature_of, fitted_rig
from ..scene.choosing import current_objects, matched_targets
from ..scene.hierarchy import is_matchable
from ..scene.membership import character_of
from ..scene.rig_reviews import rig_review
from .auto_rig_panel import draw_review
from .main_panel import SidebarPanel


class LBO_MATCH_PT_rig(SidebarPanel):
    bl_label = "Rig"
    bl_parent_id = "LBO_MATCH_PT_main"

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, context.scene.lbo_match_rigging
        source = current_objects(context)[0]
        if fitted_rig(context.active_object):
            layout.operator("lbo_match.update_weights", icon="MOD_VERTEX_WEIGHT")
            if context.mode == "EDIT_ARMATURE":
                layout.label(text="Move joints, then update", icon="INFO")
                return
        if not (is_matchable(source) and armature_of(character_of(source))):
            layout.label(text="Needs a source with an armature", icon="INFO")
            layout.operator_menu_enum("lbo_match.add_template", "kind", icon="ADD")
            return

        row = layout.split(factor=0.35, align=True)
        row.label(text="Rest Pose")
        row.row().prop(settings, "rest", expand=True)
        column = layout.column(align=True)
        for name in "actions", "fingers", "chains", "replace":
            column.prop(settings, name)
        layout.prop(settings, "limit")
        button = layout.row()
        button.scale_y, button.enabled = 1.4, bool(matched_targets(context))
        button.operator("lbo_match.rig", icon="ARMATURE_DATA")
        if not button.enabled:
            layout.label(text="Match two objects first", icon="INFO")
        for target in matched_targets(context)[:1]:
            rig = next(map(fitted_rig, character_of(target).members), None)
            if rig and rig_review(rig):
                draw_review(layout, context, rig)


def draw_in_armature_menu(menu: Menu, context: Context) -> None:
    """Joints are moved in Edit Mode, which has no Object menu."""
    if fitted_rig(context.active_object):
        menu.layout.separator()
        menu.layout.operator("lbo_match.update_weights", icon="MOD_VERTEX_WEIGHT")
