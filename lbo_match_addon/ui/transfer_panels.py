"""The Transfer sub-panel of the sidebar."""

from bpy.types import Context, Panel

from ..scene.choosing import matched_targets
from ..settings.transfer_layout import draw_data, draw_options


class LBO_MATCH_PT_transfer(Panel):
    bl_label = "Transfer"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_parent_id = "LBO_MATCH_PT_main"

    def draw(self, context: Context) -> None:
        is_matched = bool(matched_targets(context))
        draw_data(self.layout, context.scene.lbo_match_transfer)
        buttons = self.layout.column()
        buttons.enabled = is_matched
        large = buttons.row()
        large.scale_y = 1.4
        large.operator("lbo_match.transfer", text="Transfer", icon="MOD_DATA_TRANSFER")
        buttons.operator_menu_enum("lbo_match.fit", "result", text="Fit Source to Target")
        self.layout.operator("lbo_match.refit", icon="MOD_CLOTH")
        if not is_matched:
            self.layout.label(text="Match two objects first", icon="INFO")


class LBO_MATCH_PT_transfer_options(Panel):
    bl_label = "Options"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_parent_id = "LBO_MATCH_PT_transfer"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        target = next(iter(matched_targets(context)), None)
        draw_options(self.layout, context.scene.lbo_match_transfer, target)


class LBO_MATCH_PT_bake(Panel):
    bl_label = "Bake"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_parent_id = "LBO_MATCH_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, context.scene.lbo_match_bake
        layout.prop(settings, "size")
        layout.prop(settings, "unwrap")
        button = layout.row()
        button.scale_y, button.enabled = 1.4, bool(matched_targets(context))
        button.operator("lbo_match.bake", text="Bake", icon="RENDER_STILL")
        if not button.enabled:
            layout.label(text="Match two objects first", icon="INFO")
