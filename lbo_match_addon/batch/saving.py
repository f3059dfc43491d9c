"""Writing a result mesh."""

from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from ...core.files.atomic import atomic_path


def save_result(target: Object, path: Path) -> None:
    """A .blend holds both objects and their match. The other formats hold the target alone."""
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj == target)
    bpy.context.view_layer.objects.active = target
    with atomic_path(path) as temporary:
        if _write(str(temporary), path.suffix) != {"FINISHED"}:
            raise OSError(f'Blender could not write "{path}"')


def _write(path: str, suffix: str) -> set[str]:
    if suffix == ".blend":
        return bpy.ops.wm.save_as_mainfile(filepath=path, copy=True, compress=True)
    if suffix == ".glb":
        return bpy.ops.export_scene.gltf(
            filepath=path, use_selection=True, export_vertex_color="ACTIVE"
        )
    # Modifiers would add vertices, and so would the UV seams and normals of a PLY.
    common: dict[str, Any] = {"export_selected_objects": True, "apply_modifiers": False}
    if suffix == ".obj":
        return bpy.ops.wm.obj_export(
            filepath=path, **common, export_materials=False, export_colors=True
        )
    return bpy.ops.wm.ply_export(filepath=path, **common, export_uv=False, export_normals=False)
