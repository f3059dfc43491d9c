"""OFF files as objects. Blender has no importer for them."""

from pathlib import Path

import bpy
import numpy as np

from ...core.files.off import read_off


def import_off(path: Path) -> None:
    contents, mesh = read_off(path), bpy.data.meshes.new(path.stem)
    mesh.vertices.add(len(contents.vertices))
    mesh.loops.add(len(contents.corner_vertices))
    mesh.polygons.add(len(contents.face_sizes))
    starts = np.cumsum(contents.face_sizes) - contents.face_sizes
    mesh.vertices.foreach_set("co", contents.vertices.astype(np.float32).ravel())
    mesh.loops.foreach_set("vertex_index", contents.corner_vertices.astype(np.uintc))
    mesh.polygons.foreach_set("loop_start", starts.astype(np.uintc))
    if contents.uv is not None:
        mesh.uv_layers.new().uv.foreach_set("vector", contents.uv.astype(np.float32).ravel())
    if contents.colors is not None:
        colors = mesh.color_attributes.new("Color", "FLOAT_COLOR", "POINT")
        colors.data.foreach_set("color_srgb", contents.colors.astype(np.float32).ravel())
        mesh.attributes.active_color_name = mesh.attributes.default_color_name = "Color"
    mesh.update(calc_edges=True)
    mesh.validate()  # Drops the faces that Blender cannot hold, and never a vertex.
    mesh.shade_flat()
    bpy.context.scene.collection.objects.link(bpy.data.objects.new(path.stem, mesh))
