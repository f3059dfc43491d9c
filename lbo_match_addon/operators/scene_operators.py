"""Add Demo Pair and Clear."""

import bpy
from bpy.props import StringProperty
from bpy.types import Context, OperatorProperties

from ..actions import background_match
from ..actions.clearing import clear_scene, clear_targets, is_target
from ..scene.choosing import find_object
from ..scene.color_layers import added_colors
from ..scene.records import match_record
from ..user_error import UserError
from .operator_bases import InObjectMode, ReportingOperator


class LBO_MATCH_OT_add_demo_pair(InObjectMode, ReportingOperator):
    """Add a rigged, textured creature and a bare one in another pose, ready to match"""

    bl_idname = "lbo_match.add_demo_pair"
    bl_label = "Add Demo Pair"

    def run(self, context: Context) -> None:
        from ..actions.demo_pair import add_demo_pair

        source, target = add_demo_pair(context)
        for obj in list(context.view_layer.objects.selected):
            obj.select_set(False)
        source.select_set(True)
        target.select_set(True)
        context.view_layer.objects.active = source
        context.scene.lbo_match.source = context.scene.lbo_match.target = None
        if context.area and context.area.type == "VIEW_3D":
            region = next(each for each in context.area.regions if each.type == "WINDOW")
            with context.temp_override(region=region):
                bpy.ops.view3d.view_selected()


class LBO_MATCH_OT_clear(ReportingOperator):
    """Remove matches, landmarks, markers and LBO colors. Transferred data stays"""

    bl_idname = "lbo_match.clear"
    bl_label = "Clear"
    bl_options = {"UNDO"}

    target: StringProperty(
        name="Target",
        description="Name of the one target to clear. If empty, all in the scene",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        scope = f'of "{properties.target}"' if properties.target else "in this scene"
        return f"Remove the matches, landmarks, markers and colors {scope}. Transferred data stays"

    def run(self, context: Context) -> None:
        if any(mesh.is_editmode and added_colors(mesh) for mesh in bpy.data.meshes):
            raise UserError("A matched mesh is in Edit Mode. Switch to Object Mode first")
        background_match.stop()
        if self.target:
            target = find_object(self.target)
            if not is_target(target) and target.name != context.scene.lbo_match_mirror.last_target:
                self.report({"WARNING"}, f'"{target.name}" is not the target of a match')
            left_gray = (record := match_record(target)) and record.source_share < 1
            clear_targets(context, [target])
            if left_gray:  # The source may have other targets.
                from ..actions.display import repaint

                repaint(context)
        else:
            clear_scene(context)
