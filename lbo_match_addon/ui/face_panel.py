"""The Face sub-panel of the sidebar."""

from bpy.types import Context

from ..scene.choosing import lone_target
from ..user_error import UserError
from .main_panel import SidebarPanel
from .wrapped_text import paragraph


class LBO_MATCH_PT_face(SidebarPanel):
    bl_label = "Face"
    bl_parent_id = "LBO_MATCH_PT_main"

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, context.scene.lbo_match_face
        layout.prop(settings, "strength")
        layout.prop(settings, "replace")
        button = layout.row()
        button.scale_y = 1.4
        button.operator("lbo_match.add_face_shapes", icon="SHAPEKEY_DATA")
        try:
            layout.label(text=f'For "{lone_target(context).name}"', translate=False)
        except UserError as error:
            button.enabled = False
            paragraph(layout, context, f"{error}.")
