"""Show matches as colors and markers, as the scene's settings ask."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from bpy.types import Context, Object

from ...core import Match
from ...core.arrays import Bools, Floats
from ...core.colors import color_limit, confidence_colors, diverging_colors, grayed, pattern_colors
from ...core.findings import Code, Finding
from ..scene import color_layers, viewport
from ..scene.character import Character, spot_pairs
from ..scene.choosing import matched_targets
from ..scene.hierarchy import is_matchable
from ..scene.marker_objects import set_markers
from ..scene.membership import find_pair
from ..scene.mesh_arrays import read_positions
from ..scene.pair_records import matched_meshes
from ..scene.records import find_record, match_record
from ..scene.stored_landmarks import stored_pairs
from ..scene.stored_match import StoredMatch, load_match
from ..user_error import UserError


def show_match(context: Context, source: Character, target: Character, match: Match) -> None:
    """Replace the pair's colors and markers. `reveal` then brings the colors into view."""
    names = _color_names(match)
    for obj in *source.members, *target.members:
        color_layers.remove_colors(obj.data, keep=names)
    _paint(context, source, target, match, names)
    _place_markers(context, source, target, match)


def reveal(context: Context, method: str) -> None:
    settings = context.scene.lbo_match
    if method == "PAPER" and settings.show != "FUNCTION":
        settings.show = "FUNCTION"
    elif settings.show == "OFF":
        settings.show = "MAP"
    else:
        _activate(context)


def color_warnings(source: Character, target: Character, match: Match) -> list[str]:
    """Why some of the colors cannot be shown."""
    found: list[tuple[Code, str]] = []
    for obj in *source.members, *target.members:
        taken = [name for name in _color_names(match) if color_layers.is_taken(obj, name)]
        if not color_layers.can_color(obj.data):
            text = f'The mesh of "{obj.name}" is linked, so it shows no colors.'
            found.append((Code.LINKED_MESH, text))
        elif taken:
            text = f'"{obj.name}" has layers of its own named {", ".join(taken)}, which were kept.'
            found.append((Code.OWN_LAYERS, f"{text} Rename them to see those colors."))
    meshes = [obj.data for obj in (*source.members, *target.members)]
    if len(set(meshes)) < len(meshes):
        text = "Some objects share one mesh, and so its colors. Judge by the markers."
        found.append((Code.SHARED_MESH, text))
    return [Finding(code).sentence(text) for code, text in found]


def refresh_colors(context: Context) -> None:
    """Show the chosen colors. They are painted anew, since an object can be in several pairs."""
    if context.scene.lbo_match.show != "OFF":
        for source, target, match in _matches(matched_targets(context)):
            _paint(context, source, target, match, [_shown_name(context, target.root)])
    _activate(context)


def repaint(context: Context) -> None:
    for source, target, match in _matches(_all_targets(context)):
        _paint(context, source, target, match, _color_names(match))


def refresh_markers(context: Context) -> None:
    for source, target, match in _matches(_all_targets(context)):
        _place_markers(context, source, target, match)


def restore_markers(context: Context, root: Object) -> None:
    """Those of one target's match and of its landmarks."""
    for source, target, match in _matches([root] if match_record(root) else []):
        _place_markers(context, source, target, match)
    record = find_record(root, "lbo_match_landmarks")
    if record and record.source:
        with suppress(UserError):
            source, target = find_pair(record.source, root)
            pairs = [pair for pair in stored_pairs(source, target) if pair]
            set_markers(source, target, pairs, are_landmarks=True)


def _place_markers(context: Context, source: Character, target: Character, match: Match) -> None:
    markers = match.markers
    for side, flags in enumerate((match.source_has_counterpart, match.target_has_counterpart)):
        if flags is not None:
            markers = markers[flags[markers[:, side]]]
    shown = markers[: context.scene.lbo_match.marker_count]
    set_markers(source, target, spot_pairs(source, target, shown))


def _write(character: Character, has_counterpart: Bools | None, name: str, colors: Floats) -> None:
    for member, own in character.split(grayed(colors, has_counterpart)):
        color_layers.write_colors(member, name, own)


def _paint(
    context: Context, source: Character, target: Character, match: Match, names: list[str]
) -> None:
    paint_source = partial(_write, source, match.source_has_counterpart)
    paint_target = partial(_write, target, match.target_has_counterpart)
    if color_layers.MAP in names or color_layers.CONFIDENCE in names:
        # Unposed coordinates give a source the same pattern in all of its matches.
        unposed = source.joined([read_positions(member.data) for member in source.members])
        pattern = pattern_colors(unposed)
        paint_source(color_layers.MAP, pattern)
        paint_target(color_layers.MAP, match.transfer(pattern))
        paint_target(color_layers.CONFIDENCE, confidence_colors(match.vertex_confidence))

    functions = match.eigenfunctions
    before = context.scene.lbo_match.before_matching
    on_target = functions.unmatched_target_functions if before else functions.target_functions
    for index, on_source in enumerate(functions.source_functions.T):
        name = color_layers.function_name(index + 1)
        if name in names:
            limit = color_limit(on_source)
            paint_source(name, diverging_colors(on_source, limit))
            paint_target(name, diverging_colors(on_target[:, index], limit))


def _activate(context: Context) -> None:
    is_off = context.scene.lbo_match.show == "OFF"
    for target in _all_targets(context):
        name = None if is_off else _shown_name(context, target)
        on_source, on_target = matched_meshes(target)
        for mesh in on_source:
            shown = color_layers.MAP if name == color_layers.CONFIDENCE else name
            color_layers.activate_color(mesh.data, shown)
        for mesh in on_target:
            color_layers.activate_color(mesh.data, name)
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


def _matches(targets: list[Object]) -> Iterator[StoredMatch]:
    for target in targets:
        with suppress(UserError):  # The panel says what is wrong with it.
            yield load_match(target)
