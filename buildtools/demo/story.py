"""What the demo does, with the operators that the sidebar calls."""

from pathlib import Path

import bpy
from bpy.types import Object

from .figure import Figure
from .walkers import add_walkers

FUNCTIONS_SHOWN = 4


def run(folder: Path) -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.lbo_match.add_demo_pair()
    source, target = bpy.data.objects["Demo Source"], bpy.data.objects["Demo Target"]
    bpy.ops.lbo_match.match()
    figure = Figure(columns=FUNCTIONS_SHOWN + 3, rows=3)
    draw_match(figure, source, target)
    for column in range(FUNCTIONS_SHOWN, FUNCTIONS_SHOWN + 3):
        figure.add_bare(column, 1, target)

    bpy.ops.lbo_match.transfer(vertex_groups=True, uv_maps=True, materials=True)
    for row, obj in (0, source), (2, target):
        figure.add_weights(FUNCTIONS_SHOWN + 1, row, obj, list(source.vertex_groups.keys()))
        figure.add_texture(FUNCTIONS_SHOWN + 2, row, obj)
    figure.label_column(FUNCTIONS_SHOWN + 1, "Weights")
    figure.label_column(FUNCTIONS_SHOWN + 2, "Texture")
    figure.render(folder / "demo.png")

    bpy.data.scenes.remove(figure.scene)
    add_walkers(folder / "rigged.png")
    bpy.ops.outliner.orphans_purge(do_recursive=True)
    bpy.context.scene.lbo_match.show = "MAP"
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "demo.blend"))
    print(f"Wrote demo.blend, demo.png and rigged.png to {folder}")


def draw_match(figure: Figure, source: Object, target: Object) -> None:
    """Eigenfunctions in three rows, as in the paper, and then the map with its markers."""
    numbers = _telling_functions(target)
    rows = (("Source", source), ("Target\nbefore", target), ("Target\nafter", target))
    for row, (label, obj) in enumerate(rows):
        bpy.context.scene.lbo_match.before_matching = row == 1
        figure.label_row(row, label)
        for column, number in enumerate(numbers):
            figure.add_colors(column, row, obj, f"LBO_{number:02}")
        if row != 1:
            figure.add_colors(FUNCTIONS_SHOWN, row, obj, "LBO_Map")
            figure.add_markers(FUNCTIONS_SHOWN, row, obj)
    for column, number in enumerate(numbers):
        figure.label_column(column, f"Eigenfunction {number}")
    figure.label_column(FUNCTIONS_SHOWN, "Map and markers")


def _telling_functions(target: Object) -> list[int]:
    """The first function, then by preference those that the match flipped or moved."""
    rows = dict(enumerate(target.lbo_match.functions, start=1))

    def is_dull(number: int) -> bool:
        return number > 1 and rows[number].sign > 0 and rows[number].target_function == number - 1

    return sorted(sorted(rows, key=is_dull)[:FUNCTIONS_SHOWN])
