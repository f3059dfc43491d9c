"""Landmark pairs, kept on the target's root beside its match.

Each end names its mesh, so it outlasts changes to the character's other meshes.
"""

from collections.abc import Sequence

import bpy
from bpy.types import Object

from ..user_error import UserError, check_vertices
from .character import Character, Spot
from .data_blocks import linked_objects
from .marker_objects import set_markers
from .pair_records import check_version, recorded_meshes, stamp
from .records import find_record, landmark_record
from .transaction import clear_record, transaction

Pair = tuple[Spot, Spot]


def stored_pairs(source: Character, target: Character) -> list[Pair | None]:
    """Each pair in the list, or None for one whose mesh has been deleted or has changed."""
    record = landmark_record(source.root, target.root)
    if record is None:
        return []
    check_version(record)
    linked = linked_objects()
    on_source, on_target = (
        [each.obj if each.exists(linked) and each.is_unchanged() else None for each in side]
        for side in recorded_meshes(record)
    )
    pairs = [
        (
            Spot(on_source[pair.source_member], pair.source_vertex),
            Spot(on_target[pair.target_member], pair.target_vertex),
        )
        for pair in record.pairs
    ]
    return [pair if all(spot.mesh for spot in pair) else None for pair in pairs]


def is_in_use(pair: Pair, source: Character, target: Character) -> bool:
    return pair[0].mesh in source.members and pair[1].mesh in target.members


def read_landmarks(source: Character, target: Character) -> list[list[int]]:
    """The (source vertex, target vertex) pairs on these members, numbered as in a map."""
    return [
        [source.number(pair[0]), target.number(pair[1])]
        for pair in stored_pairs(source, target)
        if pair and is_in_use(pair, source, target)
    ]


@transaction()
def write_landmarks(source: Character, target: Character, pairs: Sequence[Pair]) -> None:
    for mesh, vertex in (spot for pair in pairs for spot in pair):
        check_vertices(mesh.name, len(mesh.data.vertices), [vertex])
    clear_record(target.root, "lbo_match_landmarks")
    if pairs:
        record = target.root.lbo_match_landmarks
        on_source, on_target = (_meshes(spots) for spots in zip(*pairs, strict=True))
        stamp(record, Character(source.root, on_source), Character(target.root, on_target))
        for first, second in pairs:
            pair = record.pairs.add()
            pair.source_member, pair.source_vertex = on_source.index(first.mesh), first.vertex
            pair.target_member, pair.target_vertex = on_target.index(second.mesh), second.vertex
        record.active_index = len(pairs) - 1
    set_markers(source, target, pairs, are_landmarks=True)
    # That may have removed the selected marker, which told the panel what pair to show.
    bpy.context.scene.lbo_match.last_target = target.name


def add_landmarks(
    source: Character, target: Character, added: Sequence[Pair], replaced: Sequence[Pair] = ()
) -> None:
    """A new pair also replaces any that it contradicts by sharing a vertex."""
    record = find_record(target.root, "lbo_match_landmarks")
    if record and record.source not in (source.root, None) and record.source.users_collection:
        raise UserError(
            f'"{target.name}" has landmarks for "{record.source.name}". '
            "Choose that source, or Clear first"
        )
    pairs = [pair for pair in stored_pairs(source, target) if pair and pair not in replaced]
    for new in added:
        pairs = [pair for pair in pairs if pair[0] != new[0] and pair[1] != new[1]] + [new]
    write_landmarks(source, target, pairs)


def _meshes(spots: Sequence[Spot]) -> tuple[Object, ...]:
    return tuple(dict.fromkeys(spot.mesh for spot in spots))
