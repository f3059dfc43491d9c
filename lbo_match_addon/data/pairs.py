"""Which objects a command is about, and whether they can be used."""

from collections.abc import Sequence

import bpy
from bpy.types import Context, Object

from ..errors import UserError
from .meshes import topology_fingerprint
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
    source = find_object(source_name) if source_name else None
    target = find_object(target_name) if target_name else None
    selected = [obj for obj in context.view_layer.objects.selected if is_matchable(obj)]
    source = source or context.view_layer.objects.active
    return source, [target] if target else [obj for obj in selected if obj != source]


def matched_targets(context: Context, target_name: str = "") -> list[Object]:
    """The targets whose finished matches a command works on. Empty if there are none."""
    if target_name:
        return [find_object(target_name)]
    return [obj for obj in context.view_layer.objects.selected if match_record(obj)]


def is_matchable(obj: Object | None) -> bool:
    return bool(obj and obj.type == "MESH" and not find_record(obj, "lbo_match_marker"))


def check_objects(source: Object | None, targets: Sequence[Object]) -> None:
    """Raise a UserError unless a match can be read from these objects and stored on the targets."""
    if source is None or not targets:
        raise UserError("Select the target, then Shift-click the source, or pick both in the panel")
    for obj in (source, *targets):
        if not is_matchable(obj):
            raise UserError(f'"{obj.name}" is not a mesh that can be matched. Choose a mesh object')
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
