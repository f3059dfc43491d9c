"""OFF files as objects. Blender has no importer for them."""

from pathlib import Path

import bpy
import numpy as np

from ...core.files.off import read_off
from ..scene.buffers import write_array


def import_off(path: Path) -> None:
    contents, mesh = read_off(path), bpy.data.meshes.new(path.stem)
    mesh.vertices.add(len(contents.vertices))
    mesh.loops.add(len(contents.corner_vertices))
    mesh.polygons.add(len(contents.face_sizes))
    starts = np.cumsum(contents.face_sizes) - contents.face_sizes
    write_array(mesh.vertices, "co", contents.vertices)
    write_array(mesh.loops, "vertex_index", contents.corner_vertices)
    write_array(mesh.polygons, "loop_start", starts)
    if contents.uv is not None:
        write_array(mesh.uv_layers.new().uv, "vector", contents.uv)
    if contents.colors is not None:
        colors = mesh.color_attributes.new("Color", "FLOAT_COLOR", "POINT")
        write_array(colors.data, "color_srgb", contents.colors)
        mesh.attributes.active_color_name = mesh.attributes.default_color_name = "Color"
    mesh.update(calc_edges=True)
    mesh.validate()  # Drops the faces that Blender cannot hold, and never a vertex.
    mesh.shade_flat()
    bpy.context.scene.collection.objects.link(bpy.data.objects.new(path.stem, mesh))
