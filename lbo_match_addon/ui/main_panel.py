"""The main panel: two objects, Match, and a verdict."""

from bpy.types import Context, Object, Panel, UILayout

from ..actions import background_match
from ..actions.match_summary import (
    doubtful_parts,
    has_rivals,
    is_partial,
    main_advice,
    verdict,
    why_unusable,
)
from ..scene.choosing import current_objects, matched_targets
from ..scene.hierarchy import is_group, is_matchable
from ..scene.membership import character_of, find_characters
from ..user_error import UserError
from .wrapped_text import paragraph

# These keep the Transfer button in view. The Notes sub-panel has the rest.
MOST_ADVICE_LINES = 2
MOST_VERDICTS = 3


class SidebarPanel(Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "LBO Match"


class LBO_MATCH_PT_main(SidebarPanel):
    bl_label = "LBO Match"

    def draw(self, context: Context) -> None:
        layout = self.layout
        source, targets = current_objects(context)
        matched = matched_targets(context)
        _draw_pickers(layout, context, source, targets)
        if (run := background_match.current) and run.work is background_match.MATCHING:
            draw_progress(layout, run)
        else:
            _draw_match_button(
                layout, context, source, targets, "Match Again" if matched else "Match"
            )
        if matched:
            _draw_verdicts(layout.box(), context, matched, are_named=len(targets) > 1)
            _draw_display(layout, context, any(is_partial(each.lbo_match) for each in matched))
        elif not targets:
            layout.operator("lbo_match.add_demo_pair", icon="MONKEY")


def _draw_pickers(
    layout: UILayout, context: Context, source: Object | None, targets: list[Object]
) -> None:
    """An empty picker shows, dimmed, what the selection supplies."""
    settings = context.scene.lbo_match
    target_hint = _describe(targets[0]) if len(targets) == 1 else f"{len(targets)} objects"
    hints = {
        "source": _describe(source) if is_matchable(source) else "Active object",
        "target": target_hint if targets else "Selected objects",
    }
    column = layout.column()
    for name, hint in hints.items():
        split = column.split(factor=0.25, align=True)
        split.label(text=name.title())
        row = split.row(align=True)
        row.prop(settings, name, text="", placeholder=hint, translate=False)
        row.prop(settings, f"whole_{name}", text="", icon="OUTLINER_OB_ARMATURE")


def _describe(root: Object) -> str:
    return f"{root.name} ({len(character_of(root).members)})" if is_group(root) else root.name


def _draw_match_button(
    layout: UILayout, context: Context, source: Object | None, targets: list[Object], text: str
) -> None:
    row = layout.row()
    row.scale_y = 1.5
    row.operator("lbo_match.match", text=text, icon="PLAY")
    try:
        find_characters(source, targets)
    except UserError as error:
        row.enabled = False
        paragraph(layout, context, f"{error}.")


def draw_progress(layout: UILayout, run: background_match.BackgroundMatch) -> None:
    row = layout.row(align=True)
    row.scale_y = 1.5
    row.progress(factor=run.fraction, text=run.stage)
    row.operator("lbo_match.cancel", text="", icon="X")


def _draw_verdicts(box: UILayout, context: Context, targets: list[Object], are_named: bool) -> None:
    """The worst first, with the advice for that one."""
    problems = {target: why_unusable(target) for target in targets}
    ranked = sorted(targets, key=lambda each: (not problems[each], each.lbo_match.confidence))
    for target in ranked[:MOST_VERDICTS]:
        title, icon, _ = verdict(target.lbo_match)
        title = f"{title} ({target.lbo_match.confidence:.0%})"
        if problems[target]:
            title, icon = "Unusable match", "ERROR"
        row = box.row()
        row.label(text=f"{target.name}: {title}" if are_named else title, icon=icon)
        row.operator("lbo_match.clear", text="", icon="X", emboss=False).target = target.name
        if not problems[target]:
            _draw_doubtful_parts(box, target)
        if target == ranked[0] and (advice := problems[target] or main_advice(target.lbo_match)):
            paragraph(box, context, advice, MOST_ADVICE_LINES)
    if not are_named and not problems[targets[0]] and has_rivals(record := targets[0].lbo_match):
        text = f"Try Next Candidate ({record.candidate + 1}/{record.candidate_count})"
        box.operator("lbo_match.next_candidate", text=text, icon="LOOP_FORWARDS")
    if len(ranked) > MOST_VERDICTS:
        box.label(text=f"{len(ranked) - MOST_VERDICTS} more in Notes")


def _draw_doubtful_parts(box: UILayout, target: Object) -> None:
    for name in doubtful_parts(target.lbo_match):
        row = box.row(align=True)
        row.label(text=f"{name.capitalize()} doubtful", icon="ERROR")
        frame = row.operator("lbo_match.frame_part", text="", icon="ZOOM_SELECTED")
        pick = row.operator("lbo_match.add_landmark", text="", icon="EYEDROPPER")
        for button in frame, pick:
            button.target, button.part = target.name, name.upper().replace(" ", "_")


def _draw_display(layout: UILayout, context: Context, has_gray: bool) -> None:
    settings = context.scene.lbo_match
    column = layout.column()
    row = column.split(factor=0.25, align=True)
    row.label(text="Colors")
    row.prop(settings, "show", text="")
    if has_gray and settings.show != "OFF":
        paragraph(column, context, "Dark gray has no counterpart.")
    if settings.show == "FUNCTION":
        column.prop(settings, "function")
        column.prop(settings, "before_matching")
    row = column.split(factor=0.65, align=True)
    row.prop(settings, "marker_count")
    row.prop(settings, "show_lines", toggle=True)
