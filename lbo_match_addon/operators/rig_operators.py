"""Rig Target, Update Weights and Add Template."""

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import Context, Object

from ..scene.armatures import fitted_rig
from ..scene.choosing import find_object
from ..scene.transaction import on_failure
from ..scene.viewport import hide_colors
from ..settings.auto_rig_settings import BODY_PLANS
from ..settings.rig_settings import RIG_OPTION_NAMES, RigProperties
from ..user_error import UserError
from .operator_bases import AcrossMatchOperator, InObjectMode, PanelOptions, ReportingOperator


class LBO_MATCH_OT_rig(InObjectMode, RigProperties, PanelOptions, AcrossMatchOperator):
    """Fit a copy of the source's armature inside the target, and bind the target to it"""

    bl_idname = "lbo_match.rig"
    bl_label = "Rig Target"
    panel_settings, option_names = "lbo_match_rigging", RIG_OPTION_NAMES

    def run(self, context: Context) -> None:
        from ..actions.rig_target import RigOptions, rig_targets

        options = RigOptions(**{name: getattr(self, name) for name in RIG_OPTION_NAMES})
        for result in rig_targets(self.targets(context), options):
            summary = f'Added "{result.armature.name}"'
            if result.actions:
                summary += f" with {len(result.actions)} action{'s' * (len(result.actions) > 1)}"
            self.report({"INFO"}, summary)
            for warning in result.warnings:
                self.report({"WARNING"}, f"{summary}. {warning}")
        hide_colors(context)


class LBO_MATCH_OT_update_weights(ReportingOperator):
    """Slide the weights along with the joints that were moved in Edit Mode"""

    bl_idname = "lbo_match.update_weights"
    bl_label = "Update Weights"

    rig: StringProperty(
        name="Rig",
        description="Name of an armature from Rig Target or Auto Rig, or of a mesh that it "
        "deforms. If left out, the active object",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def run(self, context: Context) -> None:
        from ..actions.weight_update import update_weights

        rig = fitted_rig(find_object(self.rig) if self.rig else context.active_object)
        if rig is None:
            raise UserError(
                "Select an armature that Rig Target or Auto Rig made, or a mesh that it deforms"
            )
        # Edit Mode has an undo history of its own, which does not hold weights.
        if context.mode.startswith("EDIT"):
            bpy.ops.object.mode_set(mode="OBJECT")
            on_failure(bpy.ops.object.mode_set, mode="EDIT")
        if count := update_weights(rig):
            self.report({"INFO"}, f"The weights followed {count} moved bone{'s' * (count > 1)}")
        else:
            self.report({"INFO"}, "No joint has moved since the weights were made")


class LBO_MATCH_OT_add_template(InObjectMode, ReportingOperator):
    """Add a rigged character with a walk, a flight or a swim, to use as the source"""

    bl_idname = "lbo_match.add_template"
    bl_label = "Add Template"

    kind: EnumProperty(
        name="Kind",
        description="The build that is nearest to the target's",
        items=BODY_PLANS,
    )

    def run(self, context: Context) -> None:
        from ..actions.templates import add_template

        body: Object = add_template(context, self.kind)
        # What was selected stays so, which makes it the target.
        body.select_set(True)
        context.view_layer.objects.active = body
        if context.scene.lbo_match.source:
            context.scene.lbo_match.source = body
