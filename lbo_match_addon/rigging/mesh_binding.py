"""Binding meshes to a rig: their groups, their modifier and their parent."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
from bpy.types import Collection, Object
from scipy import sparse

from ...core.arrays import Floats
from ...core.rigging.bones import moved
from ..scene.buffers import write_array
from ..scene.color_layers import remove_colors
from ..scene.mesh_arrays import DEFORMING_MODIFIERS, read_positions
from ..scene.rig_records import forget_records
from ..transfer.rest_geometry import read_key, write_key
from ..user_error import UserError
from .armature_arrays import world_matrix


def armature_modifiers(obj: Object) -> list[Any]:
    return [modifier for modifier in obj.modifiers if modifier.type == "ARMATURE"]


@contextmanager
def without_armatures(meshes: Sequence[Object]) -> Iterator[None]:
    """The meshes show the shape that a new rig would start from."""
    shown = [each for mesh in meshes for each in armature_modifiers(mesh) if each.show_viewport]
    for modifier in shown:
        modifier.show_viewport = False
    try:
        yield
    finally:
        for modifier in shown:
            modifier.show_viewport = True


def check_groups(obj: Object, names: list[str]) -> None:
    for name in names:
        group = obj.vertex_groups.get(name)
        if group and group.lock_weight:
            raise UserError(f'The vertex group "{name}" of "{obj.name}" is locked. Unlock it first')
        if not group and name in obj.data.attributes:
            raise UserError(f'"{obj.name}" has an attribute named as the bone "{name}". Rename it')


def write_groups(obj: Object, names: list[str], weights: sparse.csr_array, stale: set[str]) -> None:
    """Replace the groups `names` by the (n, len(names)) `weights`, and remove the `stale` ones."""
    groups = obj.vertex_groups
    active = groups.active.name if groups.active else ""
    for group in [each for each in groups if each.name in stale or each.name in names]:
        groups.remove(group)
    columns = weights.tocsc()
    for name, (start, end) in zip(names, pairwise(columns.indptr), strict=True):
        add = groups.new(name=name).add
        order = start + np.argsort(columns.data[start:end], kind="stable")
        values, firsts = np.unique(columns.data[order], return_index=True)
        vertices, spans = columns.indices[order].tolist(), pairwise([*firsts.tolist(), end - start])
        for value, (first, last) in zip(values.tolist(), spans, strict=True):
            add(vertices[first:last], value, "REPLACE")
    groups.active_index = max(groups.find(active), 0)
    obj.data.update()


def attach(obj: Object, rig: Object, like: Any, undo: ExitStack) -> None:
    """Deform by `rig` alone, as the modifier `like` does. `undo` gets the steps back."""
    existing = armature_modifiers(obj)
    modifier = existing[0] if existing else obj.modifiers.new("Armature", "ARMATURE")
    if not existing:
        undo.callback(obj.modifiers.remove, modifier)
        # After all that shapes the mesh, and before what only refines it.
        shaping = (*DEFORMING_MODIFIERS, "MIRROR", "ARRAY")
        earlier = [index for index, each in enumerate(obj.modifiers[:-1]) if each.type in shaping]
        obj.modifiers.move(obj.modifiers.find(modifier.name), max(earlier, default=-1) + 1)
    keeps_volume = bool(like and like.use_deform_preserve_volume)
    _change(modifier, undo, object=rig, use_deform_preserve_volume=keeps_volume, vertex_group="")
    _change(modifier, undo, use_vertex_groups=True, use_bone_envelopes=False, show_viewport=True)
    for other in existing[1:]:
        _change(other, undo, object=None)
    set_parent(obj, rig, undo)


def redirect_key_drivers(obj: Object, old: Sequence[Object], rig: Object, undo: ExitStack) -> None:
    """Corrective shape keys that read the bones of the `old` armatures now read `rig`."""
    keys = obj.data.shape_keys
    curves = keys.animation_data.drivers if keys and keys.animation_data else ()
    for variable in (each for curve in curves for each in curve.driver.variables):
        for reading in variable.targets:
            if reading.id in old:
                _change(reading, undo, id=rig)


def set_parent(obj: Object, parent: Object | None, undo: ExitStack) -> None:
    """The object stays where it is, and its own location, rotation and scale stay what they are."""
    above = obj.matrix_world @ obj.matrix_basis.inverted_safe()
    inverse = parent.matrix_world.inverted_safe() @ above if parent else above
    undo.callback(setattr, obj, "matrix_parent_inverse", obj.matrix_parent_inverse.copy())
    undo.callback(setattr, obj, "parent_type", obj.parent_type)
    undo.callback(setattr, obj, "parent_bone", obj.parent_bone)
    _change(obj, undo, parent=parent)
    obj.parent_type, obj.matrix_parent_inverse = "OBJECT", inverse


def unposed_copy(obj: Object, motions: Floats, collection: Collection) -> Object:
    """A copy whose vertices and shape keys are moved by (n, 4, 4) `motions` in the world."""
    copy = obj.copy()
    copy.data = obj.data.copy()
    copy.name = copy.data.name = f"{obj.name} Rigged"
    collection.objects.link(copy)
    forget_records(copy)
    remove_colors(copy.data)
    copy.animation_data_clear()
    copy.parent, copy.hide_viewport = None, False
    copy.matrix_world = obj.matrix_world

    mesh, to_world = copy.data, world_matrix(obj)
    local = to_world @ motions @ np.linalg.inv(to_world)
    positions = moved(read_positions(mesh), local)
    write_array(mesh.attributes["position"].data, "vector", positions)
    for key in mesh.shape_keys.key_blocks if mesh.shape_keys else ():
        write_key(key, moved(read_key(key), local))
    mesh.update()
    return copy


def _change(holder: Any, undo: ExitStack, **values: Any) -> None:
    for field, value in values.items():
        undo.callback(setattr, holder, field, getattr(holder, field))
        setattr(holder, field, value)
