"""Which meshes an armature or an empty stands for, and which character a mesh belongs to."""

from collections.abc import Collection, Iterable, Sequence

import bpy
from bpy.types import Object

from ..user_error import UserError
from .character import Character
from .records import find_record

GLTF_HELPERS = "glTF_not_exported"  # The importer's collection for its bone shape.


def is_mesh(obj: Object | None) -> bool:
    return bool(obj and obj.type == "MESH" and not find_record(obj, "lbo_match_marker"))


def is_group(obj: Object | None) -> bool:
    return bool(obj and obj.type in ("ARMATURE", "EMPTY"))


def is_matchable(obj: Object | None) -> bool:
    return is_mesh(obj) or is_group(obj)


def ancestors(obj: Object) -> list[Object]:
    """Nearest first."""
    return [obj.parent, *ancestors(obj.parent)] if obj.parent else []


def rigs(obj: Object) -> list[Object]:
    """The armatures that deform an object."""
    found = [modifier.object for modifier in obj.modifiers if modifier.type == "ARMATURE"]
    return list(filter(None, [*found, obj.parent if obj.parent_type == "ARMATURE" else None]))


def holds(root: Object, obj: Object) -> bool:
    """`obj` is the root, or else lies under the armature or empty, or is deformed by it."""
    return obj == root or (is_group(root) and root in (*ancestors(obj), *rigs(obj)))


def surfaces_among(objects: Iterable[Object]) -> list[Object]:
    """The meshes that have faces, and are not mere tools of a rig."""
    tools = _rig_tools()
    return [
        obj
        for obj in objects
        if is_mesh(obj)
        and obj.data.polygons
        and obj not in tools
        and any(not each.name.startswith(GLTF_HELPERS) for each in obj.users_collection)
    ]


def meshes_of(root: Object) -> list[Object]:
    """All that could be members. Largest first, so that renaming rarely changes the order."""
    if not is_group(root):
        return [root]
    return sorted(
        _surfaces(root), key=lambda obj: (-len(obj.data.vertices), -len(obj.data.loops), obj.name)
    )


def character_of(root: Object) -> Character:
    """The meshes that are in use and shown. If all are hidden, that tells none from the others."""
    used = [mesh for mesh in meshes_of(root) if mesh.lbo_match_use or mesh == root]
    return Character(root, tuple([mesh for mesh in used if mesh.visible_get()] or used))


def missing_meshes(character: Character, partner: Character) -> list[Object]:
    """Meshes under the root that take no part, though the user has not left them out."""
    present = {*character.members, *partner.members}
    return [
        each for each in meshes_of(character.root) if each.lbo_match_use and each not in present
    ]


def root_of(obj: Object, apart_from: Collection[Object] = ()) -> Object:
    """What a click on a mesh chooses: its armature, or else the topmost empty above it.

    One that also holds an object of `apart_from` is passed over. A lone mesh stands for itself.
    """
    if not is_mesh(obj):
        return obj
    above = ancestors(obj)
    armatures = [each for each in above if each.type == "ARMATURE"]
    empties = [each for each in reversed(above) if each.type == "EMPTY"]
    for root in *rigs(obj), *armatures, *empties:
        if root.users_collection and not any(holds(root, other) for other in apart_from):
            return root if len(_surfaces(root)) > 1 else obj
    return obj


def find_characters(
    source_root: Object | None, target_roots: Sequence[Object]
) -> tuple[Character, list[Character]]:
    """The characters as they are now, or a UserError if they cannot be matched."""
    if source_root is None or not target_roots:
        raise UserError("Select the target, then Shift-click the source, or pick both in the panel")
    for root in source_root, *target_roots:
        if not is_matchable(root):
            raise UserError(f'"{root.name}" is not a mesh, an armature or an empty. Choose one')
    if source_root in target_roots:
        raise UserError(f'"{source_root.name}" is both source and target. Choose two objects')
    source, targets = character_of(source_root), []
    for root in target_roots:
        source, target = _set_apart(source, character_of(root))
        targets.append(target)
    check_characters(source, targets)
    return source, targets


def find_pair(source_root: Object, target_root: Object) -> tuple[Character, Character]:
    source, (target,) = find_characters(source_root, [target_root])
    return source, target


def check_characters(source: Character, targets: Sequence[Character]) -> None:
    """Raise a UserError unless a match can be read from them and stored on the targets."""
    for character in source, *targets:
        for obj in character.root, *character.members:
            # Deleting an object only takes it out of its collections while a record points to it.
            if not obj.users_collection:
                raise UserError(
                    f'"{obj.name}" was deleted or is in no scene. Choose another object'
                )
        if not character.members:
            raise UserError(
                f'"{character.name}" has no meshes of its own to match. '
                "Parent some to it, or choose another object"
            )
        for obj in character.members:
            if obj.mode == "SCULPT" and obj.use_dynamic_topology_sculpting:
                raise UserError(f'"{obj.name}" uses Dyntopo. Switch to Object Mode first')
            if obj.data.is_editmode:
                raise UserError(f'"{obj.name}" is in Edit Mode. Switch to Object Mode first')
    for target in targets:
        if not target.root.is_editable or target.root.override_library:
            raise UserError(f'"{target.name}" is linked from another file. Make it local first')


def _set_apart(source: Character, target: Character) -> tuple[Character, Character]:
    """A mesh that both have goes to the target, unless the whole source lies within that."""
    if set(source.members) < set(target.members):
        return source, _without(target, source)
    return _without(source, target), target


def _without(character: Character, other: Character) -> Character:
    kept = tuple(mesh for mesh in character.members if mesh not in other.members)
    return Character(character.root, kept)


def _surfaces(root: Object) -> list[Object]:
    return surfaces_among(
        obj for obj in bpy.data.objects if obj.type == "MESH" and holds(root, obj)
    )


def _rig_tools() -> set[Object]:
    """Bone shapes, and the cages of Mesh Deform modifiers."""
    tools: set[Object] = set()
    for obj in bpy.data.objects:
        if obj.pose:
            tools.update(bone.custom_shape for bone in obj.pose.bones)
        tools.update(each.object for each in obj.modifiers if each.type == "MESH_DEFORM")
    return tools
