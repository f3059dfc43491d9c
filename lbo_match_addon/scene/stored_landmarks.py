"""Landmark pairs, kept on the target beside its match."""

from collections.abc import Sequence

import bpy
from bpy.types import Object

from ..user_error import UserError, check_vertices
from .choosing import changed_object, check_version, stamp
from .marker_objects import set_markers
from .records import find_record, landmark_record


def read_landmarks(source: Object, target: Object) -> list[list[int]]:
    """The (source vertex, target vertex) pairs, if they were set for these meshes as they are."""
    record = landmark_record(source, target)
    if record is None or are_outdated(source, target):
        return []
    return [[pair.source_vertex, pair.target_vertex] for pair in record.pairs]


def are_outdated(source: Object, target: Object) -> bool:
    record = landmark_record(source, target)
    if record is None:
        return False
    check_version(record, target)
    return changed_object(record, target) is not None


def write_landmarks(source: Object, target: Object, pairs: Sequence[Sequence[int]]) -> None:
    for side, obj in enumerate((source, target)):
        check_vertices(obj.name, len(obj.data.vertices), [pair[side] for pair in pairs])
    target.property_unset("lbo_match_landmarks")
    if pairs:
        record = target.lbo_match_landmarks
        stamp(record, source, target)
        for source_vertex, target_vertex in pairs:
            pair = record.pairs.add()
            pair.source_vertex, pair.target_vertex = source_vertex, target_vertex
        record.active_index = len(pairs) - 1
    set_markers(source, target, pairs, are_landmarks=True)
    # That may have removed the selected marker, which told the panel what pair to show.
    bpy.context.scene.lbo_match.last_target = target.name


def add_landmarks(
    source: Object,
    target: Object,
    added: Sequence[Sequence[int]],
    replaced: Sequence[Sequence[int]] = (),
) -> None:
    """A new pair also replaces any that it contradicts by sharing a vertex."""
    record = find_record(target, "lbo_match_landmarks")
    if record and record.source not in (source, None) and record.source.users_collection:
        raise UserError(
            f'"{target.name}" has landmarks for "{record.source.name}". '
            "Choose that source, or Clear first"
        )
    pairs = [pair for pair in read_landmarks(source, target) if pair not in map(list, replaced)]
    for new in added:
        pairs = [pair for pair in pairs if pair[0] != new[0] and pair[1] != new[1]] + [list(new)]
    write_landmarks(source, target, pairs)
