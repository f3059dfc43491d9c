"""How objects hang together: by parenting, and by Armature modifiers."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import islice

import bpy
from bpy.types import Object

from .data_blocks import linked_objects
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


class Hierarchy:
    """The file's objects, indexed in one pass. Ask it many things, but keep it no longer."""

    def __init__(self) -> None:
        self._children: dict[Object, list[Object]] = defaultdict(list)
        self._deformed: dict[Object, list[Object]] = defaultdict(list)
        self._tools: set[Object] = set()
        for obj in bpy.data.objects:
            if parent := obj.parent:
                self._children[parent].append(obj)
            if obj.pose:
                self._tools.update(bone.custom_shape for bone in obj.pose.bones)
            for modifier in obj.modifiers or ():
                if modifier.type == "ARMATURE":
                    self._deformed[modifier.object].append(obj)
                elif modifier.type == "MESH_DEFORM":
                    self._tools.add(modifier.object)
        # An armature keeps its match when its meshes go to a new rig, and so still stands for them.
        for rig in filter(None, list(self._deformed)):
            if (record := find_record(rig, "lbo_match_rig")) and not record.owns_meshes:
                self._deformed[record.target] += self._deformed[rig]

    def is_surface(self, obj: Object) -> bool:
        """A mesh with faces that is not a mere tool of a rig, such as a bone shape or a cage."""
        is_present = obj in self._linked and obj not in self._tools
        return is_present and is_mesh(obj) and bool(obj.data.polygons)

    def surfaces(self, root: Object) -> Iterator[Object]:
        """Those that an armature or an empty holds."""
        deformed = set(self._deformed[root])
        yield from filter(self.is_surface, deformed)
        below = list(self._children[root])
        while below:
            obj = below.pop()
            below += self._children[obj]
            if obj not in deformed and self.is_surface(obj):
                yield obj

    def root_of(self, obj: Object, apart_from: Collection[Object] = ()) -> Object:
        """What a click on a mesh chooses: its armature, or else the topmost empty above it.

        One that also holds an object of `apart_from` is passed over. A lone mesh stands for itself.
        An empty without meshes, as importers leave at the tips of bones, goes up as a mesh does.
        """
        if is_group(obj) and self._has(obj, 1):
            return obj
        above = ancestors(obj)
        armatures = [each for each in above if each.type == "ARMATURE"]
        empties = [each for each in reversed(above) if each.type == "EMPTY"]
        for root in *rigs(obj), *armatures, *empties:
            if root in self._linked and not any(holds(root, other) for other in apart_from):
                return root if self._has(root, 2 if is_mesh(obj) else 1) else obj
        return obj

    def _has(self, root: Object, count: int) -> bool:
        return len(list(islice(self.surfaces(root), count))) == count

    @cached_property
    def _linked(self) -> set[Object]:
        return linked_objects(but_for=GLTF_HELPERS)
