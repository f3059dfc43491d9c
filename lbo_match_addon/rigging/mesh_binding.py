"""Binding meshes to a rig: their groups, their modifier and their parent."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object
from mathutils import Matrix
from scipy import sparse

from ...core.arrays import Floats
from ...core.rigging.bones import moved
from ..scene.buffers import write_array
from ..scene.color_layers import remove_colors
from ..scene.data_blocks import copy_with_data
from ..scene.drivers import driver_targets, drivers_of
from ..scene.mesh_arrays import DEFORMING_MODIFIERS, read_positions
from ..scene.transaction import assign, guard_mesh, on_failure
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
    guard_mesh(obj.data)
    groups = obj.vertex_groups
    active = groups.active.name if groups.active else ""
    going = {*stale, *names}
    for group in [each for each in groups if each.name in going]:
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


def attach(obj: Object, rig: Object, like: Any) -> None:
    """Deform by `rig` alone, as the modifier `like` does."""
    existing = armature_modifiers(obj)
    modifier = existing[0] if existing else obj.modifiers.new("Armature", "ARMATURE")
    if not existing:
        on_failure(obj.modifiers.remove, modifier)
        # After all that shapes the mesh, and before what only refines it.
        shaping = (*DEFORMING_MODIFIERS, "MIRROR", "ARRAY")
        earlier = [index for index, each in enumerate(obj.modifiers[:-1]) if each.type in shaping]
        obj.modifiers.move(obj.modifiers.find(modifier.name), max(earlier, default=-1) + 1)
    keeps_volume = bool(like and like.use_deform_preserve_volume)
    assign(modifier, object=rig, use_deform_preserve_volume=keeps_volume, vertex_group="")
    assign(modifier, use_vertex_groups=True, use_bone_envelopes=False, show_viewport=True)
    for other in existing[1:]:
        assign(other, object=None)
    set_parent(obj, rig)


def redirect_key_drivers(obj: Object, old: Sequence[Object], rig: Object) -> None:
    """Corrective shape keys that read the bones of the `old` armatures now read `rig`."""
    for reading in driver_targets(drivers_of(obj.data.shape_keys)):
        if reading.id in old:
            assign(reading, id=rig)


def set_parent(obj: Object, parent: Object | None) -> None:
    """The object stays where it is, and its own location, rotation and scale stay what they are."""
    above = _unconstrained_matrix(obj) @ obj.matrix_basis.inverted_safe()
    inverse = parent.matrix_world.inverted_safe() @ above if parent else above
    # Setting the parent resets these, so they must be put back after it.
    assign(obj, matrix_parent_inverse=inverse, parent_type="OBJECT", parent_bone="")
    assign(obj, parent=parent)
    obj.matrix_parent_inverse = inverse


def moving_constraints(obj: Object) -> list[Any]:
    return [constraint for constraint in obj.constraints if constraint.enabled]


def _unconstrained_matrix(obj: Object) -> Matrix:
    """Where parents alone put it. Constraints act on that, and would else act twice."""
    if not (active := moving_constraints(obj)):
        return obj.matrix_world
    try:
        for constraint in active:
            constraint.enabled = False
        bpy.context.view_layer.update()
        return obj.matrix_world.copy()
    finally:
        for constraint in active:
            constraint.enabled = True
        bpy.context.view_layer.update()


def unposed_copy(obj: Object, motions: Floats, collection: Collection) -> Object:
    """A copy whose vertices and shape keys are moved by (n, 4, 4) `motions` in the world."""
    copy = copy_with_data(obj, f"{obj.name} Rigged", collection)
    remove_colors(copy.data)
    copy.animation_data_clear()
    copy.constraints.clear()  # They have given it its place.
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
