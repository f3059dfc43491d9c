"""Show matches as colors and markers, as the scene's settings ask."""

from collections.abc import Iterator
from contextlib import suppress

from bpy.types import Context, Object

from ..core import Match
from ..core.colors import color_limit, confidence_colors, diverging_colors, pattern_colors
from .data import colors, viewport
from .data.markers import set_markers
from .data.meshes import read_positions
from .data.pairs import is_matchable, matched_targets
from .data.records import match_record
from .data.storage import load_match
from .errors import UserError


def show_match(context: Context, source: Object, target: Object, match: Match) -> None:
    """Replace the pair's colors and markers. `reveal` then brings the colors into view."""
    names = _color_names(match)
    for obj in source, target:
        colors.remove_colors(obj.data, keep=names)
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
        taken = [name for name in _color_names(match) if colors.is_taken(obj, name)]
        if not colors.can_color(obj.data):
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
    if colors.MAP in names or colors.CONFIDENCE in names:
        # Unposed coordinates give a source the same pattern in all of its matches.
        pattern = pattern_colors(read_positions(source.data))
        colors.write_colors(source, colors.MAP, pattern)
        colors.write_colors(target, colors.MAP, match.transfer(pattern))
        colors.write_colors(target, colors.CONFIDENCE, confidence_colors(match.vertex_confidence))

    functions = match.eigenfunctions
    before = context.scene.lbo_match.before_matching
    on_target = functions.unmatched_target_functions if before else functions.target_functions
    for index, on_source in enumerate(functions.source_functions.T):
        name = colors.function_name(index + 1)
        if name in names:
            limit = color_limit(on_source)
            colors.write_colors(source, name, diverging_colors(on_source, limit))
            colors.write_colors(target, name, diverging_colors(on_target[:, index], limit))


def _activate(context: Context) -> None:
    is_off = context.scene.lbo_match.show == "OFF"
    for target in _all_targets(context):
        name = None if is_off else _shown_name(context, target)
        if is_matchable(source := target.lbo_match.source):
            colors.activate_color(source.data, colors.MAP if name == colors.CONFIDENCE else name)
        colors.activate_color(target.data, name)
    if is_off:
        viewport.restore_shading(context)
    else:
        viewport.show_attribute_colors(context)


def _shown_name(context: Context, target: Object) -> str:
    settings = context.scene.lbo_match
    if settings.show == "FUNCTION":
        return colors.function_name(min(settings.function, len(target.lbo_match.functions)))
    return colors.MAP if settings.show == "MAP" else colors.CONFIDENCE


def _color_names(match: Match) -> list[str]:
    numbers = range(1, len(match.eigenfunctions.signs) + 1)
    return [colors.MAP, colors.CONFIDENCE, *map(colors.function_name, numbers)]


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
