"""What ties a stored match or landmarks to the meshes, and to the topology that they had."""

from collections.abc import Callable
from typing import NamedTuple

from bpy.types import Mesh, Object

from ..user_error import UserError
from .character import Character
from .data_blocks import linked_objects
from .hierarchy import is_mesh
from .mesh_arrays import element_counts, topology_fingerprint
from .records import FORMAT_VERSION, PairFields, find_record, match_record


class RecordedMesh(NamedTuple):
    obj: Object | None
    name: str
    topology: str

    def exists(self, linked: set[Object]) -> bool:
        return is_mesh(self.obj) and self.obj in linked

    def is_unchanged(self, fingerprint: Callable[[Mesh], str] = topology_fingerprint) -> bool:
        return self.topology.startswith(fingerprint(self.obj.data))


def stamp(record: PairFields, source: Character, target: Character) -> None:
    """A mesh lists no members: a pointer to itself would keep it from ever being deleted."""
    # Two meshes need nothing that version 1 lacks, and so still open in the add-on that wrote it.
    record.version = 1 if source.is_one_mesh and target.is_one_mesh else FORMAT_VERSION
    record.source = source.root
    for side, character in ("source", source), ("target", target):
        if character.is_one_mesh:
            setattr(record, f"{side}_topology", topology_fingerprint(character.root.data))
            continue
        for mesh in character.members:
            member = getattr(record, f"{side}_members").add()
            member.object, member.name = mesh, mesh.name
            member.topology = topology_fingerprint(mesh.data)


def recorded_meshes(record: PairFields) -> tuple[list[RecordedMesh], list[RecordedMesh]]:
    """The source's and the target's, in the record's order."""
    source, target = (
        [RecordedMesh(each.object, each.name, each.topology) for each in members]
        or [RecordedMesh(root, root.name if root else "", topology)]
        for root, members, topology in (
            (record.source, record.source_members, record.source_topology),
            (record.id_data, record.target_members, record.target_topology),
        )
    )
    return source, target


def matched_meshes(target: Object) -> tuple[list[Object], list[Object]]:
    """What is left of the source's and the target's meshes in the target's match."""
    record = match_record(target)
    sides = recorded_meshes(record) if record else ([], [])
    on_source, on_target = ([each.obj for each in side if is_mesh(each.obj)] for side in sides)
    return on_source, on_target


def paired_source(target: Object) -> Object | None:
    """The root of the source for which the target has a match, or else landmarks."""
    record = match_record(target) or find_record(target, "lbo_match_landmarks")
    return record.source if record else None


def check_version(record: PairFields) -> None:
    if record.version > FORMAT_VERSION:
        raise UserError(
            f'The data on "{record.id_data.name}" is from a newer LBO Match. '
            "Update the add-on, or Clear and match again"
        )


def recorded_characters(record: PairFields) -> tuple[Character, Character]:
    """The source and the target as they were matched, wherever their meshes have moved since.

    This is cheap enough for every redraw, and so notices only a change in the number of elements.
    """
    check_version(record)
    if record.source is None or not record.source.users_collection:
        raise UserError(
            f'The source of "{record.id_data.name}" was deleted. Choose one and match again'
        )
    check_unchanged(record, element_counts)
    source, target = (tuple(each.obj for each in side) for side in recorded_meshes(record))
    return Character(record.source, source), Character(record.id_data, target)


def check_unchanged(
    record: PairFields, fingerprint: Callable[[Mesh], str] = topology_fingerprint
) -> None:
    linked = linked_objects()
    for mesh in (each for side in recorded_meshes(record) for each in side):
        if not mesh.exists(linked):
            raise UserError(f'"{mesh.name}" was deleted or is in no scene, so match again')
        if not mesh.is_unchanged(fingerprint):
            raise UserError(f'The topology of "{mesh.obj.name}" has changed, so match again')
