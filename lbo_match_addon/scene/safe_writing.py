"""Making sure that a mesh may be written to, and putting it back if writing fails."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from bpy.types import Key, Mesh, Object

from ..user_error import UserError


def check_writable(obj: Object) -> None:
    """Blender accepts writes to a linked or shared mesh, and then loses or spreads them."""
    mesh = obj.data
    if not (obj.is_editable and mesh.is_editable) or mesh.override_library:
        raise UserError(
            f'The mesh of "{obj.name}" is linked from another file. Make it local first'
        )
    for other in bpy.data.objects:
        # A deleted object lingers, in no collection, while a match or a marker points to it.
        is_deleted = other.users and not (other.users_collection or other.use_fake_user)
        if other != obj and other.data == mesh and not is_deleted:
            raise UserError(
                f'"{obj.name}" shares its mesh with "{other.name}", which would change too. '
                "Use Object > Relations > Make Single User first"
            )


@contextmanager
def restored_on_failure(mesh: Mesh) -> Iterator[None]:
    """Swap in a copy made beforehand if the block raises. This covers what no check foresaw."""
    backup = mesh.copy()
    try:
        yield
    except BaseException:
        _replace(mesh, backup)
        raise
    bpy.data.meshes.remove(backup)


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
        animation = getattr(owner, "animation_data", None)
        drivers = [curve.driver for curve in animation.drivers] if animation else []
        for reading in (each for d in drivers for v in d.variables for each in v.targets):
            if reading.id == old:
                reading.id = new
