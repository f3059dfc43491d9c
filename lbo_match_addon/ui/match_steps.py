"""The steps that lead to a usable match, which most jobs begin with."""

from bpy.types import Context, UILayout

from ..actions import background_match
from ..actions.match_summary import why_unusable
from ..scene.membership import find_characters
from ..user_error import UserError
from .selection import Selection
from .widgets import next_step, paragraph


def drew_steps_to_match(layout: UILayout, context: Context, selection: Selection) -> bool:
    """Nothing if there is a usable match, and the job can go on."""
    if drew_progress(layout):
        return True
    if selection.matched and not any(map(why_unusable, selection.matched)):
        return False
    if not (selection.source or selection.targets):
        draw_welcome(layout, context)
        return True
    button = next_step(layout)
    button.operator(
        "lbo_match.match", text="Match" + " Again" * any(selection.matched), icon="PLAY"
    )
    if problem := _why_not(selection):
        button.enabled = False
        paragraph(layout, context, f"{problem}.")
    if selection.source is None:  # Blender starts with a cube selected.
        layout.operator("lbo_match.add_demo_pair", icon="MONKEY")
    return True


def drew_progress(layout: UILayout) -> bool:
    if run := background_match.current:
        row = next_step(layout)
        row.progress(factor=run.fraction, text=run.stage)
        row.operator("lbo_match.cancel", text="", icon="X")
    return run is not None


def draw_welcome(layout: UILayout, context: Context) -> None:
    next_step(layout).operator("lbo_match.add_demo_pair", icon="MONKEY")
    paragraph(layout, context, "Or click your target, and then Shift-click its source.")


def _why_not(selection: Selection) -> str:
    if selection.source is None:
        return "Shift-click the source: the one that has the data"
    if not selection.targets:
        return "Click the target: the one that gets the data"
    try:
        find_characters(selection.source, selection.targets)
    except UserError as error:
        return str(error)
    return ""
