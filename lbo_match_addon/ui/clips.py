"""What there is to do with a rigged character: give it clips, and export it."""

from typing import Any

from bpy.types import Context, Object, UILayout

from ..scene.armatures import chosen_armatures, fitted_rig
from ..scene.clip_records import shown_pairs
from ..user_error import UserError
from .widgets import next_step, section


def draw_clips(layout: UILayout, context: Context, rig: Object, *, has_next_step: bool) -> None:
    """The buttons keep their order, and the one that is due is the large one."""
    source = _clip_source(context, rig)
    if shown_pairs(rig):
        due = "export_character"
    elif source and source.animation_data and not (fitted_rig(rig) and rig.animation_data):
        due = "retarget"
    else:
        due = "add_clips"
    icon: Any
    for name, text, icon in (
        ("retarget", source and f"Retarget from {source.name}", "ACTION"),
        ("add_clips", "Add Clips\u2026", "FILEBROWSER"),
        ("export_character", "Export Character\u2026", "EXPORT"),
    ):
        if text:
            row = next_step(layout) if has_next_step and name == due else layout
            row.operator(f"lbo_match.{name}", text=text, icon=icon).target = rig.name


def draw_clip_options(layout: UILayout, context: Context) -> None:
    if body := section(layout, "Clip Options"):
        body.prop(context.scene.lbo_match_clips, "source")
        body.prop(context.scene.lbo_match_clips, "in_place")


def _clip_source(context: Context, rig: Object) -> Object | None:
    try:
        return chosen_armatures(context, target=rig.name)[0]
    except UserError:
        return None
