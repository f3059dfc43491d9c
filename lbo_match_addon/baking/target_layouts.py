"""Which faces of a target share one image, and in which UV map."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Object

from ...core.arrays import Floats, Ints
from ...core.baking.atlas import overlap
from ..scene.buffers import read_array, write_array
from ..scene.mesh_arrays import read_triangle_corners
from ..scene.transaction import guard_mesh, keeping_selection
from ..transfer.kinds.materials import read_assignments
from ..transfer.kinds.uv_maps import MAX_UV_MAPS, activate_uv_map
from ..user_error import UserError

MOST_OVERLAP = 0.02  # A careful unwrap still folds a few faces.
NEW_MAP = "Baked"
GAP = 6  # Texels between the islands of a new map, if that leaves them room.


class Layout(NamedTuple):
    """Some of a mesh's `triangles` (t,), their `uvs` (t, 3, 2), and their material `slots`."""

    uv_map: str
    triangles: Ints
    uvs: Floats
    slots: list[int]


def find_layouts(obj: Object, size: int, *, unwrap: bool) -> list[Layout]:
    """One for the whole mesh, or one for each material if each has the square to itself."""
    if found := _layouts(obj):
        return found
    if not unwrap:
        problem = "faces that overlap in its UV map" if obj.data.uv_layers else "no UV map"
        raise UserError(f'"{obj.name}" has {problem}. Unwrap it, or turn on Unwrap If Needed')
    _unwrap(obj, size)
    return _layouts(obj, is_trusted=True)


def _layouts(obj: Object, *, is_trusted: bool = False) -> list[Layout]:
    mesh = obj.data
    if not (layer := mesh.uv_layers.active):
        return []
    uvs = read_array(layer.uv, "vector", float, 2)[read_triangle_corners(mesh)]
    slots = read_assignments(mesh)[read_array(mesh.loop_triangle_polygons, "value", np.intc)]
    used = np.unique(slots).tolist()
    for groups in [used], [[slot] for slot in used]:
        rows = [np.flatnonzero(np.isin(slots, group)) for group in groups]
        if is_trusted or all(overlap(uvs[each]) <= MOST_OVERLAP for each in rows):
            return [Layout(layer.name, r, uvs[r], g) for r, g in zip(rows, groups, strict=True)]
    return []


def _unwrap(obj: Object, size: int) -> None:
    """Into a new map, by way of a copy, whose selection and hidden faces are nobody's."""
    mesh, context = obj.data, bpy.context
    if len(mesh.uv_layers) >= MAX_UV_MAPS:
        raise UserError(f'"{obj.name}" has no room for another UV map. Remove one')
    copy = bpy.data.objects.new("Unwrapping", mesh.copy())
    context.scene.collection.objects.link(copy)
    copy.scale = obj.matrix_world.to_scale()
    copy.data.uv_layers.active = copy.data.uv_layers.new()
    with keeping_selection():
        for each in context.view_layer.objects:
            each.select_set(each == copy)
        context.view_layer.objects.active = copy
        bpy.ops.object.mode_set(mode="EDIT")
        try:
            bpy.ops.mesh.reveal()
            bpy.ops.mesh.select_all(action="SELECT")
            bpy.ops.uv.smart_project(island_margin=min(GAP / size, 0.01), correct_aspect=False)
        finally:
            bpy.ops.object.mode_set(mode="OBJECT")
    uvs = read_array(copy.data.uv_layers.active.uv, "vector", float, 2)
    bpy.data.batch_remove([copy, copy.data])
    guard_mesh(mesh)
    name = mesh.uv_layers.new(name=NEW_MAP, do_init=False).name
    write_array(mesh.uv_layers[name].uv, "vector", uvs)
    activate_uv_map(mesh, name)
