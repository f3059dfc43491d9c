"""Show matches as colors and markers, as the scene's settings ask."""

from collections.abc import Iterator
from contextlib import suppress

from bpy.types import Context, Object

from ...core import Match
from ...core.colors import color_limit, confidence_colors, diverging_colors, pattern_colors
from ..scene import color_layers, viewport
from ..scene.choosing import is_matchable, matched_targets
from ..scene.marker_objects import set_markers
from ..scene.mesh_arrays import read_positions
from ..scene.records import match_record
from ..scene.stored_match import load_match
from ..user_error import UserError


def show_match(context: Context, source: Object, target: Object, match: Match) -> None:
    """Replace the pair's colors and markers. `reveal` then brings the colors into view."""
    names = _color_names(match)
    for obj in source, target:
        color_layers.remove_colors(obj.data, keep=names)
    _paint(context, source, target, match, names)
    set_markers(source, target, match.markers[: context.scene.lbo_match.marker_count].tolist())


def reveal(context: Context, method: str) -> None:
    settings = context.scene.lbo_match
    if method == "PAPER" and settings.show != "FUNCTION":
        settings.show = "FUNCTION"
    elif settings.show == "OFF":
        settings.show = "MAP"
    else:
        _activate(context)


def color_warnings(source: Object, target: Object, match: Match) -> list[str]:
    """Why some of the colors cannot be shown."""
    warnings = []
    for obj in source, target:
        taken = [name for name in _color_names(match) if color_layers.is_taken(obj, name)]
        if not color_layers.can_color(obj.data):
            warnings.append(f'The mesh of "{obj.name}" is linked, so it shows no colors.')
        elif taken:
            warnings.append(
                f'"{obj.name}" has layers of its own named {", ".join(taken)}, which were kept. '
                "Rename them to see those colors."
            )
    if source.data == target.data:
        warnings.append("The objects share one mesh, and so its colors. Judge by the markers.")
    return warnings


def refresh_colors(context: Context) -> None:
    """Show the chosen colors. They are painted anew, since an object can be in several pairs."""
    if context.scene.lbo_match.show != "OFF":
        for source, target, match in _matches(matched_targets(context)):
            _paint(context, source, target, match, [_shown_name(context, target)])
    _activate(context)


def repaint(context: Context) -> None:
    for source, target, match in _matches(_all_targets(context)):
        _paint(context, source, target, match, _color_names(match))


def refresh_markers(context: Context) -> None:
    for source, target, match in _matches(_all_targets(context)):
        set_markers(source, target, match.markers[: context.scene.lbo_match.marker_count].tolist())


def _paint(
    context: Context, source: Object, target: Object, match: Match, names: list[str]
) -> None:
    if color_layers.MAP in names or color_layers.CONFIDENCE in names:
        # Unposed coordinates give a source the same pattern in all of its matches.
        pattern = pattern_colors(read_positions(source.data))
        color_layers.write_colors(source, color_layers.MAP, pattern)
        color_layers.write_colors(target, color_layers.MAP, match.transfer(pattern))
        color_layers.write_colors(
            target, color_layers.CONFIDENCE, confidence_colors(match.vertex_confidence)
        )

    functions = match.eigenfunctions
    before = context.scene.lbo_match.before_matching
    on_target = functions.unmatched_target_functions if before else functions.target_functions
    for index, on_source in enumerate(functions.source_functions.T):
        name = color_layers.function_name(index + 1)
        if name in names:
            limit = color_limit(on_source)
            color_layers.write_colors(source, name, diverging_colors(on_source, limit))
            color_layers.write_colors(target, name, diverging_colors(on_target[:, index], limit))


def _activate(context: Context) -> None:
    is_off = context.scene.lbo_match.show == "OFF"
    for target in _all_targets(context):
        name = None if is_off else _shown_name(context, target)
        if is_matchable(source := target.lbo_match.source):
            color_layers.activate_color(
                source.data, color_layers.MAP if name == color_layers.CONFIDENCE else name
            )
        color_layers.activate_color(target.data, name)
    if is_off:
        viewport.restore_shading(context)
    else:
        viewport.show_attribute_colors(context)


def _shown_name(context: Context, target: Object) -> str:
    settings = context.scene.lbo_match
    if settings.show == "FUNCTION":
        return color_layers.function_name(min(settings.function, len(target.lbo_match.functions)))
    return color_layers.MAP if settings.show == "MAP" else color_layers.CONFIDENCE


def _color_names(match: Match) -> list[str]:
    numbers = range(1, len(match.eigenfunctions.signs) + 1)
    return [color_layers.MAP, color_layers.CONFIDENCE, *map(color_layers.function_name, numbers)]


def _all_targets(context: Context) -> list[Object]:
    """The scene's matched objects. Those at hand come last, so that their colors stay."""
    at_hand = matched_targets(context)
    targets = [obj for obj in context.scene.objects if match_record(obj) and is_matchable(obj)]
    return sorted(targets, key=lambda target: target in at_hand)


def _matches(targets: list[Object]) -> Iterator[tuple[Object, Object, Match]]:
    for target in targets:
        with suppress(UserError):  # The panel says what is wrong with it.
            source, match = load_match(target)
            yield source, target, match
