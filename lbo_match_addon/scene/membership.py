"""Which meshes an armature or an empty stands for, and whether they can be matched."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Object
from mathutils import Vector

from ..user_error import UserError
from .character import Character
from .hierarchy import Hierarchy, is_group, is_matchable

NEAR = 0.05  # As a share of the largest mesh.


def meshes_of(root: Object) -> list[Object]:
    """All that could be members. Largest first, so that renaming rarely changes the order."""
    if not is_group(root):
        return [root]
    return sorted(
        Hierarchy().surfaces(root),
        key=lambda obj: (-len(obj.data.vertices), -len(obj.data.loops), obj.name),
    )


def character_of(root: Object) -> Character:
    """The meshes that are in use and shown. If all are hidden, that tells none from the others."""
    used = [mesh for mesh in meshes_of(root) if mesh.lbo_match_use or mesh == root]
    return Character(root, tuple([mesh for mesh in used if mesh.visible_get()] or used))


def touching(first: Object, others: Sequence[Object]) -> tuple[Object, ...]:
    """The `first`, and those whose bounding boxes lead to it from one to the next."""
    objects = [first, *others]
    corners = np.array([[obj.matrix_world @ Vector(c) for c in obj.bound_box] for obj in objects])
    low, high = corners.min(axis=1), corners.max(axis=1)
    gaps = np.maximum(low[:, None] - high, low - high[:, None]).max(axis=2)
    are_near = gaps < NEAR * (high - low).max()
    is_reached = are_near[0]
    for _ in others:
        is_reached = is_reached @ are_near
    return tuple(
        obj for obj, reached in zip(objects, is_reached, strict=True) if reached or obj == first
    )


def missing_meshes(character: Character, partner: Character) -> list[Object]:
    """Meshes under the root that take no part, though the user has not left them out."""
    present = {*character.members, *partner.members}
    return [
        each for each in meshes_of(character.root) if each.lbo_match_use and each not in present
    ]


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
        # Deleting an object only takes it out of its collections while a record points to it.
        if not character.root.users_collection:
            raise UserError(
                f'"{character.name}" was deleted or is in no scene. Choose another object'
            )
        if not character.members:
            raise UserError(
                f'"{character.name}" has no meshes of its own to match. '
                "Parent some to it, or choose another object"
            )
        for obj in character.members:
            if obj.mode == "SCULPT" and obj.use_dynamic_topology_sculpting:
                raise UserError(f'"{obj.name}" uses Dyntopo. Switch to Object Mode first')
            check_not_in_edit_mode(obj)
    for target in targets:
        if not target.root.is_editable or target.root.override_library:
            raise UserError(f'"{target.name}" is linked from another file. Make it local first')


def check_not_in_edit_mode(obj: Object) -> None:
    """Its mesh is out of date there, and would lose what is written to it."""
    if obj.data.is_editmode:
        raise UserError(f'"{obj.name}" is in Edit Mode. Switch to Object Mode first')


def _set_apart(source: Character, target: Character) -> tuple[Character, Character]:
    """A mesh that both have goes to the target, unless the whole source lies within that."""
    if set(source.members) < set(target.members):
        return source, _without(target, source)
    return _without(source, target), target


def _without(character: Character, other: Character) -> Character:
    taken = set(other.members)
    return Character(character.root, tuple(each for each in character.members if each not in taken))
