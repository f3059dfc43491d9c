"""How good each match is: in a line, and in full."""

from bpy.types import Context, Object, UILayout

from ..actions.match_summary import (
    doubtful_parts,
    doubts,
    main_advice,
    part_summary,
    repairs,
    verdict,
    why_unusable,
)
from .selection import Selection
from .widgets import paragraph, section

# These keep the next step in view. The Notes have the rest.
MOST_ADVICE_LINES = 2
MOST_VERDICTS = 3


def draw_verdicts(layout: UILayout, context: Context, selection: Selection) -> None:
    """The worst first, with the advice for that one."""
    if not selection.matched:
        return
    box, problems = layout.box(), {target: why_unusable(target) for target in selection.matched}
    ranked = sorted(problems, key=lambda each: (not problems[each], each.lbo_match.confidence))
    for target in ranked[:MOST_VERDICTS]:
        title, icon, _ = verdict(target.lbo_match)
        title = f"{title} ({target.lbo_match.confidence:.0%})"
        if problems[target]:
            title, icon = "Unusable match", "ERROR"
        row = box.row()
        row.label(text=f"{target.name}: {title}" if selection.targets[1:] else title, icon=icon)
        row.operator("lbo_match.clear", text="", icon="X", emboss=False).target = target.name
        if not problems[target]:
            _draw_doubtful_parts(box, target)
        if target == ranked[0] and (advice := problems[target] or main_advice(target.lbo_match)):
            paragraph(box, context, advice, MOST_ADVICE_LINES)
    if len(ranked) > MOST_VERDICTS:
        box.label(text=f"{len(ranked) - MOST_VERDICTS} more in Notes")


def draw_notes(layout: UILayout, context: Context, selection: Selection) -> None:
    if not (selection.matched and (body := section(layout, "Notes"))):
        return
    for target in selection.matched:
        record = target.lbo_match
        title, icon, advice = verdict(record)
        if len(selection.matched) > 1:
            body.label(text=f"{target.name}: {title}", icon=icon, translate=False)
        if record.parts:
            paragraph(body, context, f"{part_summary(record)}.")
        notes = list(filter(None, [why_unusable(target), *doubts(record), advice]))
        for note in notes or ["There is nothing to check."]:
            paragraph(body, context, note)
        if routine := repairs(record):
            box = body.box()
            box.label(text="Routine Repairs")
            for note in routine:
                paragraph(box, context, note)


def _draw_doubtful_parts(box: UILayout, target: Object) -> None:
    for name in doubtful_parts(target.lbo_match):
        row = box.row(align=True)
        row.label(text=f"{name.capitalize()} doubtful", icon="ERROR")
        frame = row.operator("lbo_match.frame_part", text="", icon="ZOOM_SELECTED")
        pick = row.operator("lbo_match.add_landmark", text="", icon="EYEDROPPER")
        for button in frame, pick:
            button.target, button.part = target.name, name.upper().replace(" ", "_")
