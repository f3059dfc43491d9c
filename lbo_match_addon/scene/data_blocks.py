"""The file's data-blocks as a whole."""

from collections.abc import Collection, Iterator
from typing import TypeVar

import bpy
from bpy.types import ID, Object

Block = TypeVar("Block", bound=ID)

# These come and go with the file, or with their meshes.
_NEVER_REMOVED = ("window_managers", "workspaces", "screens", "shape_keys", "all_ids")


def all_blocks() -> Iterator[ID]:
    """Every data-block that an operation or an import can add."""
    for each in bpy.data.bl_rna.properties:
        if each.type == "COLLECTION" and each.identifier not in _NEVER_REMOVED:
            yield from getattr(bpy.data, each.identifier)


def linked_objects(*, but_for: str | tuple[str, ...] = ()) -> set[Object]:
    """Those in a collection whose name does not start with `but_for`.

    A deleted object lingers in none while a record points to it. `users_collection` would search
    all collections anew for each object.
    """
    collections = *bpy.data.collections, *(scene.collection for scene in bpy.data.scenes)
    return {
        obj for each in collections if not each.name.startswith(but_for) for obj in each.objects
    }


def users_of(blocks: Collection[ID]) -> dict[ID, set[ID]]:
    """What refers to each, but for deleted objects and the interface."""
    if not blocks:
        return {}
    linked, interface = linked_objects(), (bpy.types.Screen, bpy.types.WindowManager)

    def counts(user: ID) -> bool:
        if isinstance(user, Object):
            return user in linked or user.use_fake_user
        return not isinstance(user, interface)

    found = bpy.data.user_map(subset=list(blocks))
    return {block: set(filter(counts, users)) for block, users in found.items()}


def local_copy(block: Block) -> Block:
    """The copy of a library override would be another, which forgets changes when it is saved."""
    copy = block.copy()
    return copy.make_local() if copy.override_library else copy  # type: ignore[return-value]


def copy_with_data(obj: Object, name: str, collection: bpy.types.Collection) -> Object:
    """A local copy with data of its own, which takes no part in the original's matches or rigs."""
    copy = local_copy(obj)
    copy.data = local_copy(obj.data)
    copy.name = copy.data.name = name
    collection.objects.link(copy)
    for record in "lbo_match", "lbo_match_landmarks", "lbo_match_rig":
        copy.property_unset(record)
    return copy
