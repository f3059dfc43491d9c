"""OFF and OBJ files as objects."""

import math
import re
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Material, Object

from ...core.files.obj import read_obj
from ...core.files.off import read_off
from ...core.files.text_mesh import TextMesh


def import_off(path: Path) -> None:
    _add_object(path.stem, read_off(path))


def import_obj(path: Path) -> None:
    contents = read_obj(path)
    obj = _add_object(path.stem, contents)
    obj.rotation_euler.x = math.pi / 2  # OBJ has Y up, and Blender's importer turns it likewise.
    if contents.face_materials is not None:
        materials = _import_materials(path)
        for name in contents.materials:
            obj.data.materials.append(materials.get(name))


def _add_object(name: str, contents: TextMesh) -> Object:
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(contents.vertices))
    mesh.loops.add(len(contents.corner_vertices))
    mesh.polygons.add(len(contents.face_sizes))
    starts = np.cumsum(contents.face_sizes) - contents.face_sizes
    mesh.vertices.foreach_set("co", contents.vertices.astype(np.float32).ravel())
    mesh.loops.foreach_set("vertex_index", contents.corner_vertices.astype(np.uint32))
    mesh.polygons.foreach_set("loop_start", starts.astype(np.uint32))
    if contents.uv is not None:
        mesh.uv_layers.new().uv.foreach_set("vector", contents.uv.astype(np.float32).ravel())
    if contents.colors is not None:
        colors = mesh.color_attributes.new("Color", "FLOAT_COLOR", "POINT")
        colors.data.foreach_set("color_srgb", contents.colors.astype(np.float32).ravel())
        mesh.attributes.active_color_name = mesh.attributes.default_color_name = "Color"
    if contents.face_materials is not None:
        mesh.polygons.foreach_set("material_index", contents.face_materials.astype(np.int32))
    mesh.update(calc_edges=True)
    mesh.validate()  # Drops the faces that Blender cannot hold, and never a vertex.
    if not contents.is_smooth:
        mesh.shade_flat()
    obj = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def _import_materials(path: Path) -> dict[str, Material]:
    """Blender's importer builds them from the .mtl file. Its meshes are discarded."""
    objects, materials = set(bpy.data.objects), set(bpy.data.materials)
    names = {material.name for material in materials}
    bpy.ops.wm.obj_import(filepath=str(path))
    added = set(bpy.data.objects) - objects
    bpy.data.batch_remove([*added, *(obj.data for obj in added if obj.data)])
    by_name = {}
    for material in set(bpy.data.materials) - materials:
        unnumbered = re.sub(r"\.\d{3}$", "", material.name)  # Blender numbers a name that is taken.
        by_name[unnumbered if unnumbered in names else material.name] = material
    return by_name
