"""Making sure that meshes may be written to."""

from collections.abc import Iterable

import bpy
from bpy.types import Object

from ..user_error import UserError
from .data_blocks import linked_objects


def check_writable(objects: Iterable[Object]) -> None:
    """Blender accepts writes to a linked or shared mesh, and then loses or spreads them."""
    owners = {obj.data: obj for obj in objects}
    for mesh, obj in owners.items():
        if not (obj.is_editable and mesh.is_editable) or mesh.override_library:
            raise UserError(
                f'The mesh of "{obj.name}" is linked from another file. Make it local first'
            )
    linked = linked_objects()
    for other in bpy.data.objects:
        is_deleted = other.users and not (other in linked or other.use_fake_user)
        if (obj := owners.get(other.data, other)) != other and not is_deleted:
            raise UserError(
                f'"{obj.name}" shares its mesh with "{other.name}", which would change too. '
                "Use Object > Relations > Make Single User first"
            )
