"""Which objects a command is about.

A script's names and selection mean those very objects. In the window (`interactive`), a mesh
stands for its whole character.
"""

import bpy
from bpy.types import Context, Object

from ..user_error import UserError
from .hierarchy import Hierarchy, holds, is_group, is_matchable, is_mesh
from .pair_records import matched_meshes, paired_source
from .records import find_record, match_record

Choice = tuple[Object | None, list[Object]]  # The roots of the source and of its targets.


def find_object(name: str) -> Object:
    obj = bpy.data.objects.get(name)
    if obj is None:
        raise UserError(f'There is no object named "{name}"')
    return obj


def chosen_objects(context: Context, source_name: str = "", target_name: str = "") -> Choice:
    """The source and its targets: as named, else as picked in the panel, else as selected."""
    settings = context.scene.lbo_match
    source = find_object(source_name) if source_name else settings.source
    target = find_object(target_name) if target_name else settings.target
    active = context.view_layer.objects.active
    if target is None:
        source = source or active
        return source, _selected_beside(context, source)
    if source is None and active and holds(target, active):
        others = [obj for obj in _selected_beside(context, target) if not holds(target, obj)]
        return others[0] if len(others) == 1 else paired_source(target), [target]
    return source or active, [target]


def current_objects(
    context: Context, source_name: str = "", target_name: str = "", *, interactive: bool = True
) -> Choice:
    """As `chosen_objects`, but clicking a marker, one side or nothing keeps the pair at hand."""
    clicked, targets = chosen_objects(context, source_name, target_name)
    source, source_is_given = clicked, bool(source_name or context.scene.lbo_match.source)
    if interactive and is_matchable(source) and not (source_name or target_name):
        source, targets = _whole_characters(context, source, targets)
    # To a script, an active armature beside a matched mesh is not a new source.
    is_new_group = is_group(source) and targets and (interactive or not paired_source(targets[0]))
    if targets and (source_is_given or is_mesh(source) or is_new_group):
        return source, targets

    active = context.view_layer.objects.active
    marker = find_record(active, "lbo_match_marker") if active else None
    focus = clicked if source_is_given or (is_mesh(clicked) and clicked.select_get()) else None
    if marker:
        candidates = [marker.target]
    elif targets:
        candidates = targets[:1]
    else:
        is_clicked = not source_is_given and is_matchable(clicked) and clicked.select_get()
        candidates = [clicked, _matched_roots(context).get(clicked)] if is_clicked else []
        candidates.append(context.scene.objects.get(context.scene.lbo_match.last_target))
    for target in filter(None, candidates):
        paired = paired_source(target)
        if paired and target.users_collection and (focus is None or _takes_part(focus, target)):
            return paired, [target]
    return source, targets


def lone_target(context: Context, target_name: str = "") -> Object:
    """For work that needs no source: as named, else as picked, else the active character."""
    settings, active = context.scene.lbo_match, context.view_layer.objects.active
    root = find_object(target_name) if target_name else settings.target
    if root is None and is_matchable(active) and active.select_get():
        root = Hierarchy().root_of(active) if settings.whole_target else active
    if root is None:
        raise UserError("Select a character, or pick it as the target")
    if not is_matchable(root):
        raise UserError(f'"{root.name}" is not a mesh, an armature or an empty. Choose one')
    return root


def matched_targets(
    context: Context, target_name: str = "", *, interactive: bool = True
) -> list[Object]:
    """The targets whose finished matches a command works on. Empty if there are none."""
    if target_name:
        return [find_object(target_name)]
    source, targets = current_objects(context, interactive=interactive)
    matched = [obj for obj in targets if match_record(obj) and obj.lbo_match.source == source]
    return matched if matched or interactive else matched_targets(context)


def body_to_dress(context: Context) -> Object | None:
    """The picked or selected target, or else the last one. Garments have matches too."""
    settings, selected = context.scene.lbo_match, set(context.view_layer.objects.selected)
    records = ((obj, match_record(obj)) for obj in context.scene.objects)
    bodies = [obj for obj, record in records if record and record.method != "IN_PLACE"]
    choices = (
        [obj for obj in bodies if obj == settings.target],
        [obj for obj in bodies if selected & {obj, *matched_meshes(obj)[1]}],
        [obj for obj in bodies if obj.name == settings.last_target],
        bodies,
    )
    return next((found[0] for found in choices if len(found) == 1), None)


def _selected_beside(context: Context, other: Object | None) -> list[Object]:
    """The selected meshes, or else the selected armatures and empties that are not akin to it."""
    selected = [obj for obj in context.view_layer.objects.selected if obj != other]
    return [obj for obj in selected if is_mesh(obj)] or [
        obj
        for obj in selected
        if is_group(obj) and other and not (holds(obj, other) or holds(other, obj))
    ]


def _whole_characters(context: Context, source: Object, targets: list[Object]) -> Choice:
    settings = context.scene.lbo_match
    if targets and all(paired_source(target) == source for target in targets):
        return source, targets  # Work that was begun on single meshes goes on.

    owners, root_of = _matched_roots(context), Hierarchy().root_of
    family, home = root_of(source), owners.get(source)
    # A matched target stays a character of its own when it is bound to the source's armature.
    matched = {obj: owners[obj] for obj in targets if owners.get(obj, home) != home}
    strangers = [obj for obj in targets if obj in matched or not holds(family, obj)]
    is_one_selected = not strangers and (home or (is_group(family) and family.select_get()))
    are_picked = settings.source and settings.target
    if is_one_selected and not are_picked and settings.whole_source and settings.whole_target:
        return home or family, []  # A matched target, or a character as an import leaves it.

    targets = clicked = strangers or targets
    if settings.whole_target:
        targets = list(dict.fromkeys(matched.get(obj) or root_of(obj, [source]) for obj in clicked))
    if settings.whole_source:
        source = root_of(source, [matched.get(obj, obj) for obj in clicked])
    return source, targets


def _matched_roots(context: Context) -> dict[Object, Object]:
    """For each mesh on the target's side of a character's match, the root that has the match."""
    groups = (obj for obj in context.scene.objects if is_group(obj) and match_record(obj))
    return {mesh: root for root in groups for mesh in matched_meshes(root)[1]}


def _takes_part(obj: Object, target: Object) -> bool:
    roots = paired_source(target), target
    is_held = any(holds(root, obj) for root in roots)
    return is_held or any(obj in side for side in matched_meshes(target))
