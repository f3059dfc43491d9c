"""Which objects a command is about, and whether they can be used."""

from collections.abc import Sequence

import bpy
from bpy.types import Context, Object

from ..user_error import UserError
from .mesh_arrays import topology_fingerprint
from .records import FORMAT_VERSION, PairFields, find_record, match_record


def find_object(name: str) -> Object:
    obj = bpy.data.objects.get(name)
    if obj is None:
        raise UserError(f'There is no object named "{name}"')
    return obj


def chosen_objects(
    context: Context, source_name: str = "", target_name: str = ""
) -> tuple[Object | None, list[Object]]:
    """The source and its targets: as named, else as picked in the panel, else as selected."""
    settings = context.scene.lbo_match
    source = find_object(source_name) if source_name else settings.source
    target = find_object(target_name) if target_name else settings.target
    active = context.view_layer.objects.active
    selected = [obj for obj in context.view_layer.objects.selected if is_matchable(obj)]
    if target is None:
        source = source or active
        return source, [obj for obj in selected if obj != source]
    if source is None and active == target:
        others = [obj for obj in selected if obj != target]
        return others[0] if len(others) == 1 else _source_of(target), [target]
    return source or active, [target]


def current_objects(
    context: Context, source_name: str = "", target_name: str = ""
) -> tuple[Object | None, list[Object]]:
    """As `chosen_objects`, but clicking a marker, one mesh or nothing keeps the pair at hand."""
    source, targets = chosen_objects(context, source_name, target_name)
    settings = context.scene.lbo_match
    source_is_given = bool(source_name or settings.source)
    if targets and (source_is_given or is_matchable(source)):
        return source, targets

    active = context.view_layer.objects.active
    marker = find_record(active, "lbo_match_marker") if active else None
    last = context.scene.objects.get(settings.last_target)
    focus = source if source_is_given or (is_matchable(source) and source.select_get()) else None
    if marker:
        candidates = [marker.target]
    elif targets:
        candidates = targets[:1]
    else:
        candidates = [None if source_is_given else focus, last]
    for target in filter(None, candidates):
        paired = _source_of(target)
        if paired and target.users_collection and focus in (None, paired, target):
            return paired, [target]
    return source, targets


def matched_targets(context: Context, target_name: str = "") -> list[Object]:
    """The targets whose finished matches a command works on. Empty if there are none."""
    if target_name:
        return [find_object(target_name)]
    source, targets = current_objects(context)
    return [obj for obj in targets if match_record(obj) and obj.lbo_match.source == source]


def _source_of(target: Object) -> Object | None:
    record = match_record(target) or find_record(target, "lbo_match_landmarks")
    return record.source if record else None


def is_matchable(obj: Object | None) -> bool:
    return bool(obj and obj.type == "MESH" and not find_record(obj, "lbo_match_marker"))


def check_objects(source: Object | None, targets: Sequence[Object]) -> None:
    """Raise a UserError unless a match can be read from these objects and stored on the targets."""
    if source is None or not targets:
        raise UserError("Select the target, then Shift-click the source, or pick both in the panel")
    for obj in (source, *targets):
        if not is_matchable(obj):
            raise UserError(f'"{obj.name}" is not a mesh that can be matched. Choose a mesh object')
        # Deleting an object only takes it out of its collections while a record points to it.
        if not obj.users_collection:
            raise UserError(f'"{obj.name}" was deleted or is in no scene. Choose another object')
        if obj.mode == "SCULPT" and obj.use_dynamic_topology_sculpting:
            raise UserError(f'"{obj.name}" uses Dyntopo. Switch to Object Mode first')
        if obj.data.is_editmode:
            raise UserError(f'"{obj.name}" is in Edit Mode. Switch to Object Mode first')
    for target in targets:
        if target == source:
            raise UserError(f'"{source.name}" is both source and target. Choose two objects')
        if not target.is_editable or target.override_library:
            raise UserError(f'"{target.name}" is linked from another file. Make it local first')


def stamp(record: PairFields, source: Object, target: Object) -> None:
    record.version = FORMAT_VERSION
    record.source = source
    record.source_topology = topology_fingerprint(source.data)
    record.target_topology = topology_fingerprint(target.data)


def check_version(record: PairFields, target: Object) -> None:
    if record.version > FORMAT_VERSION:
        raise UserError(
            f'The data on "{target.name}" is from a newer LBO Match. '
            "Update the add-on, or Clear and match again"
        )


def changed_object(record: PairFields, target: Object) -> Object | None:
    """The source or the target, if its topology is no longer the recorded one."""
    for obj, recorded in (record.source, record.source_topology), (target, record.target_topology):
        if topology_fingerprint(obj.data) != recorded:
            return obj
    return None
