"""The Animation sub-panel of the sidebar, and the bone pairs under it."""

from typing import Any

from bpy.types import Context, Object, UILayout, UIList

from ..scene.armatures import chosen_armatures, target_armature
from ..scene.clip_records import DOUBTS, shown_pairs
from ..user_error import UserError
from .main_panel import SidebarPanel
from .wrapped_text import paragraph


def _target(context: Context) -> Object | None:
    try:
        return target_armature(context)
    except UserError:
        return None


class LBO_MATCH_PT_clips(SidebarPanel):
    bl_label = "Animation"
    bl_parent_id = "LBO_MATCH_PT_main"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return _target(context) is not None

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, context.scene.lbo_match_clips
        layout.label(
            text=target_armature(context).name, icon="OUTLINER_OB_ARMATURE", translate=False
        )
        layout.prop(settings, "in_place")
        button = layout.row()
        button.scale_y = 1.4
        button.operator("lbo_match.add_clips", text="Add Clips\u2026", icon="FILEBROWSER")
        column = layout.column(align=True)
        column.prop(settings, "source", text="")
        button = column.row()
        try:
            source = chosen_armatures(context)[0]
            button.operator(
                "lbo_match.retarget", text=f"Retarget from {source.name}", icon="ACTION"
            )
        except UserError as error:
            button.enabled = False
            button.operator("lbo_match.retarget", icon="ACTION")
            paragraph(layout, context, f"{error}.")
        layout.operator("lbo_match.export_character", text="Export Character\u2026", icon="EXPORT")


class LBO_MATCH_UL_bone_pairs(UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: Any,
        item: Any,
        _icon: int,
        _owner: Any,
        _field: str,
    ) -> None:
        is_own = item.source != item.found
        icon: Any = "USER" if is_own else "ERROR" if item.doubt else "BLANK1"
        row = layout.split(factor=0.55)
        row.label(text=_short(item.name), icon=icon, translate=False)
        row.label(text=_short(item.source), translate=False)


class LBO_MATCH_PT_bone_pairs(SidebarPanel):
    bl_label = "Bone Pairs"
    bl_parent_id = "LBO_MATCH_PT_clips"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return shown_pairs(_target(context)) is not None

    def draw_header(self, context: Context) -> None:
        pairs = shown_pairs(target_armature(context)).pairs
        if any(pair.doubt and pair.source == pair.found for pair in pairs):
            self.layout.label(text="", icon="ERROR")

    def draw(self, context: Context) -> None:
        layout, record = self.layout, target_armature(context).lbo_match_retarget
        shown = shown_pairs(record.id_data)
        if len(record.skeletons) > 1:
            layout.prop_search(record, "shown", record, "skeletons", text="")
        layout.template_list("LBO_MATCH_UL_bone_pairs", "", shown, "pairs", shown, "active", rows=8)
        if 0 <= shown.active < len(shown.pairs):
            pair = shown.pairs[shown.active]
            layout.label(text=f"{_short(pair.name)} follows", translate=False)
            layout.prop_search(pair, "source", shown, "bones", text="", icon="BONE_DATA")
            if pair.doubt in DOUBTS and pair.source == pair.found:
                paragraph(layout, context, f"{DOUBTS[pair.doubt]}.")
        layout.operator("lbo_match.retarget", text="Apply Pairs", icon="FILE_REFRESH").again = True


def _short(name: str) -> str:
    """Without a namespace, for which the sidebar is too narrow."""
    return name.rpartition(":")[2]
