"""Which bone of a rig follows which bone of a clip."""

from typing import Any

from bpy.types import Context, Object, UILayout, UIList

from ..scene.clip_records import DOUBTS, shown_pairs
from .widgets import paragraph, section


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


def draw_bone_pairs(layout: UILayout, context: Context, rig: Object) -> None:
    if (shown := shown_pairs(rig)) is None:
        return
    has_doubts = any(pair.doubt and pair.source == pair.found for pair in shown.pairs)
    if not (body := section(layout, "Bone Pairs", "ERROR" if has_doubts else "NONE")):
        return
    record = rig.lbo_match_retarget
    if len(record.skeletons) > 1:
        body.prop_search(record, "shown", record, "skeletons", text="")
    body.template_list("LBO_MATCH_UL_bone_pairs", "", shown, "pairs", shown, "active", rows=8)
    if 0 <= shown.active < len(shown.pairs):
        pair = shown.pairs[shown.active]
        body.label(text=f"{_short(pair.name)} follows", translate=False)
        body.prop_search(pair, "source", shown, "bones", text="", icon="BONE_DATA")
        if pair.doubt in DOUBTS and pair.source == pair.found:
            paragraph(body, context, f"{DOUBTS[pair.doubt]}.")
    button = body.operator("lbo_match.retarget", text="Apply Pairs", icon="FILE_REFRESH")
    button.again, button.target = True, rig.name


def _short(name: str) -> str:
    """Without a namespace, for which the sidebar is too narrow."""
    return name.rpartition(":")[2]
