"""All of an operation, or none of it.

Whatever changes the user's data says so here first: `guard_mesh`, `guard_record`, `assign` or
`on_failure`. New data-blocks need no word, and old ones are only `discard`ed. Outside a transaction
these make the change and keep no record of it.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
from bpy.types import ID, Key, Mesh, Object

from .data_blocks import Block, all_blocks
from .drivers import driver_targets, drivers_of


class _Journal:
    def __init__(self) -> None:
        self.old_blocks = {block.session_uid for block in all_blocks()}
        self.undo = ExitStack()
        self.backups: dict[Mesh, Mesh] = {}
        self.discarded: dict[ID, str] = {}  # With the names that they had.
        self.last_steps: dict[Callable[[], None], None] = {}

    def commit(self) -> None:
        bpy.data.batch_remove([*self.backups.values(), *self.discarded])
        for step in self.last_steps:
            step()

    def roll_back(self) -> None:
        # A backup is about to become its mesh, and so is no new block.
        self.old_blocks |= {backup.session_uid for backup in self.backups.values()}
        names = {block.session_uid: name for block, name in self.discarded.items()}
        try:
            self.undo.close()
        finally:
            bpy.data.batch_remove([b for b in all_blocks() if b.session_uid not in self.old_blocks])
            for block in [each for each in all_blocks() if each.session_uid in names]:
                block.name = names[block.session_uid]


_journal: _Journal | None = None


@contextmanager
def transaction() -> Iterator[None]:
    """If the block raises, the file is put back as it was. Also a decorator; inner ones join in."""
    global _journal
    if _journal:
        yield
        return
    _journal = journal = _Journal()
    try:
        objects = bpy.context.view_layer.objects
        on_failure(_select, objects.active, set(objects.selected))
        guard_record(bpy.context.scene, "lbo_match")
        yield
    except BaseException:
        _journal = None
        journal.roll_back()
        raise
    _journal = None
    journal.commit()


@contextmanager
def scratch() -> Iterator[None]:
    """Whatever the block does as a transaction would is taken back, also if it succeeds."""
    global _journal
    outer, _journal = _journal, _Journal()
    journal = _journal
    try:
        with keeping_selection():
            yield
    finally:
        _journal = None
        journal.roll_back()
        _journal = outer


@contextmanager
def keeping_selection() -> Iterator[None]:
    objects = bpy.context.view_layer.objects
    active, selected = objects.active, set(objects.selected)
    try:
        yield
    finally:
        _select(active, selected)


def take_names(copies: Mapping[Any, Any]) -> None:
    """In `scratch`: each copy gets the name of its original, which has that back afterwards."""
    for original, copy in copies.items():
        name = original.name
        if original.is_editable and not original.override_library:
            discard([original])
        copy.name = name


def on_failure(step: Callable[..., Any], *arguments: Any, **options: Any) -> None:
    """The steps are taken in reverse order."""
    if _journal:
        _journal.undo.callback(step, *arguments, **options)


def on_success(step: Callable[[], None]) -> None:
    """Take the `step` once, when all that was discarded is gone."""
    if _journal:
        _journal.last_steps[step] = None
    else:
        step()


def assign(holder: Any, **values: Any) -> None:
    for field, value in values.items():
        old = getattr(holder, field)
        if holder.is_property_set(field):  # Blender's own always are.
            on_failure(setattr, holder, field, old.copy() if hasattr(old, "freeze") else old)
        else:
            on_failure(holder.property_unset, field)
        setattr(holder, field, value)


def guard_mesh(mesh: Mesh) -> None:
    """Call this before writing to its layers, groups or keys. On failure a copy takes its place."""
    if _journal and mesh not in _journal.backups and mesh.session_uid in _journal.old_blocks:
        backup = _journal.backups[mesh] = mesh.copy()
        on_failure(_replace, mesh, backup)


def guard_record(owner: ID, name: str) -> None:
    """Call this before writing to one of our property groups."""
    if _journal:
        fields = _fields(getattr(owner, name)) if owner.is_property_set(name) else None
        on_failure(_restore_record, owner, name, fields)


def clear_record(owner: ID, name: str) -> None:
    guard_record(owner, name)
    owner.property_unset(name)


def discard(blocks: Iterable[ID]) -> None:
    """Remove them if all goes well. Their names are free at once."""
    if _journal is None:
        bpy.data.batch_remove(list(blocks))
        return
    for block in blocks:
        _journal.discarded.setdefault(block, block.name)
        block.name = f"Discarded {len(_journal.discarded)}"


def remaining(blocks: Iterable[Block]) -> list[Block]:
    """Those that will be there when the operation is done: no backups, and none discarded."""
    if _journal is None:
        return list(blocks)
    backups = _journal.backups.values()
    going = {*_journal.discarded, *backups, *(each.shape_keys for each in backups)}
    return [block for block in blocks if block not in going]


def _select(active: Object | None, selected: set[Object]) -> None:
    objects = bpy.context.view_layer.objects
    for obj in filter(None, selected ^ set(objects.selected)):
        obj.select_set(obj in selected)
    objects.active = active


def _fields(group: Any) -> dict[str, Any]:
    """As they are stored, so that writing them back calls no update function."""

    def copied(value: Any) -> Any:
        if isinstance(value, list):
            return [copied(each) for each in value]
        convert = getattr(value, "to_dict", None) or getattr(value, "to_list", None)
        return convert() if convert else value

    return {key: copied(value) for key, value in group.items()}


def _restore_record(owner: ID, name: str, fields: dict[str, Any] | None) -> None:
    if fields is None:
        owner.property_unset(name)
        return
    group = getattr(owner, name)  # It stays where it is, since a button may point to it.
    for key in list(group.keys()):
        del group[key]
    for key, value in fields.items():
        if value != []:
            group[key] = value


def _replace(mesh: Mesh, backup: Mesh) -> None:
    name, keys_name = mesh.name, mesh.shape_keys.name if mesh.shape_keys else ""
    backup.use_fake_user = mesh.use_fake_user
    if backup.shape_keys:
        _redirect_drivers(mesh.shape_keys, backup.shape_keys)
    mesh.user_remap(backup)
    bpy.data.meshes.remove(mesh)
    backup.name = name
    if backup.shape_keys:
        backup.shape_keys.name = keys_name


def _redirect_drivers(old: Key, new: Key) -> None:
    """`user_remap` would also hand the new keys to the old mesh, to be removed with it."""
    users = bpy.data.user_map(subset=[old])[old]
    for owner in (*users, *(getattr(user, "node_tree", None) for user in users)):
        for reading in driver_targets(drivers_of(owner)):
            if reading.id == old:
                reading.id = new
