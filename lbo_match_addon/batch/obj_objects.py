"""OBJ files as objects, by way of a copy that Blender's importer reads with all its vertices."""

import os
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Mesh

from ...core.files.locks import scratch_folder
from ...core.files.obj import ObjCopy, copy_obj
from ...core.files.text import quoted
from ...core.files.text_mesh import full_scale
from ..scene.buffers import read_array, write_array
from ..user_error import UserError


def import_obj(path: Path) -> list[str]:
    """Add the whole file as one object, and give warnings about what was not read."""
    objects, images = set(bpy.data.objects), set(bpy.data.images)
    with scratch_folder("lbo-match-obj-") as folder:
        copy = copy_obj(path, folder.resolve())
        if copy.vertex_count == 0:
            raise UserError(f'"{path.name}" has no vertices. Is it an OBJ file?')
        bpy.ops.wm.obj_import(filepath=str(copy.path))
    for image in set(bpy.data.images) - images:  # Their paths must not lead through the folder.
        image.filepath_raw = os.path.normpath(image.filepath_raw)

    added = list(set(bpy.data.objects) - objects)
    if [len(obj.data.vertices) for obj in added] != [copy.vertex_count]:
        raise UserError(
            f'Blender did not read all {copy.vertex_count:,} vertices of "{path.name}". '
            "A line may be too long for it. Export the file again"
        )
    (obj,) = added
    obj.name = obj.data.name = path.stem
    _scale_colors(obj.data)
    return _warnings(path, copy, obj.data)


def _scale_colors(mesh: Mesh) -> None:
    """Scanners also write colors from 0 to 255, which Blender takes for very bright ones."""
    for layer in mesh.color_attributes:
        if full_scale(read_array(layer.data, "color", np.float32, 4)) > 1:
            colors = read_array(layer.data, "color_srgb", np.float32, 4)
            colors[:, :3] /= full_scale(colors)
            write_array(layer.data, "color_srgb", colors)


def _warnings(path: Path, copy: ObjCopy, mesh: Mesh) -> list[str]:
    warnings = []
    if lines := copy.incomplete_vertices:
        warnings.append(
            f'"{path.name}" has vertices with a missing or non-finite coordinate ({len(lines):,}, '
            f"first on line {lines[0]}); it was read as 0."
        )
    if (skipped := copy.face_count - len(mesh.polygons)) > 0:
        cause = "repeat another, lack three vertices, or use a number that no earlier line gives"
        if not mesh.polygons:
            raise UserError(f'All faces of "{path.name}" {cause}. Export the file again')
        warnings.append(f'"{path.name}" has faces that {cause} ({skipped:,}); they were skipped.')
    if copy.missing_libraries and mesh.materials:
        library = quoted(copy.missing_libraries[0])
        warnings.append(
            f'"{path.name}" names {library}, which is missing; its materials are plain.'
        )
    return warnings
