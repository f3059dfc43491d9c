"""The Mirror sub-panel of the sidebar."""

from typing import Any

from bpy.types import Context

from ..actions.clearing import is_target
from ..scene.choosing import lone_target
from ..scene.records import LOW_CONFIDENCE
from ..user_error import UserError
from .main_panel import SidebarPanel
from .wrapped_text import paragraph


class LBO_MATCH_PT_mirror(SidebarPanel):
    bl_label = "Mirror"
    bl_parent_id = "LBO_MATCH_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, context.scene.lbo_match_mirror
        layout.prop(settings, "direction", text="")
        column = layout.column(align=True)
        for name in "vertex_groups", "shape_keys", "central":
            column.prop(settings, name)
        buttons = layout.column()
        show = buttons.operator("lbo_match.mirror", text="Show Symmetry", icon="HIDE_OFF")
        show.vertex_groups = show.shape_keys = False
        large = buttons.row()
        large.scale_y = 1.4
        large.operator("lbo_match.mirror", text="Mirror", icon="MOD_MIRROR")
        try:
            root = lone_target(context)
        except UserError as error:
            buttons.enabled = False
            paragraph(layout, context, f"{error}.")
            return
        if root.name == settings.last_target:
            icon: Any = "CHECKMARK" if settings.confidence >= LOW_CONFIDENCE else "ERROR"
            layout.label(text=settings.verdict(), icon=icon)
            if not is_target(root):  # Or its match would go too.
                layout.operator("lbo_match.clear", text="Clear Colors", icon="X").target = root.name
        else:
            layout.label(text=f'For "{root.name}"', translate=False)
