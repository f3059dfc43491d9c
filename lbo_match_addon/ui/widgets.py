"""The few pieces that the sidebar is made of."""

from collections.abc import Callable
from typing import Any

import blf
from bpy.types import Context, UILayout

MARGIN = 60  # Pixels at an interface scale of 1: the tabs, and the padding of a panel and a box.
NEXT_STEP_HEIGHT = 1.6


def next_step(layout: UILayout) -> UILayout:
    """A row for the one large button."""
    row = layout.row(align=True)
    row.scale_y = NEXT_STEP_HEIGHT
    return row


def section(
    layout: UILayout, title: str, icon: Any = "NONE", *, is_open: bool = False
) -> UILayout | None:
    """Its body, while the user has it open. The window tests change the default of `is_open`."""
    header, body = layout.panel(f"lbo_match.{title}", default_closed=not is_open)
    header.label(text=title, icon=icon)
    return body


def draw_properties(layout: UILayout, owner: Any, *names: str) -> None:
    column = layout.column(align=True)
    for name in names:
        column.prop(owner, name)


def paragraph(layout: UILayout, context: Context, text: str, most_lines: int | None = None) -> None:
    """Blender's labels do not wrap."""
    scale = context.preferences.system.ui_scale
    blf.size(0, context.preferences.ui_styles[0].widget.points * scale)
    width = context.region.width - MARGIN * scale
    column = layout.column(align=True)
    column.scale_y = 0.8
    lines = wrap(text, lambda line: blf.dimensions(0, line)[0] <= width)
    if most_lines and len(lines) > most_lines:
        lines = [*lines[: most_lines - 1], f"{lines[most_lines - 1]}\u2026"]
    for line in lines:
        column.label(text=line, translate=False)


def wrap(text: str, fits: Callable[[str], bool]) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and fits(f"{lines[-1]} {word}"):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
