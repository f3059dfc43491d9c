"""Text that wraps to the sidebar's width. Blender's labels do not."""

from collections.abc import Callable

import blf
from bpy.types import Context, UILayout

MARGIN = 72  # Pixels at an interface scale of 1: the tabs, and the padding of a panel and a box.


def paragraph(layout: UILayout, context: Context, text: str, most_lines: int | None = None) -> None:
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
