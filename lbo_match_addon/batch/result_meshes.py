"""Writing a result mesh."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Mesh

from ..exporting.engine_files import write_fbx
from ..rigging.frame_rates import gltf_timing
from ..rigging.rig_claims import Rigged
from ..scene.character import Character
from ..scene.color_layers import remove_colors
from ..transfer.kinds.color_attributes import activate_carried_color
from ..transfer.kinds.uv_maps import activate_uv_map, rendered_maps
from ..user_error import last_line
from .rigged_results import export_rigged
from .written_meshes import is_whole


def save_result(
    source: Character,
    target: Character,
    written: dict[str, list[str]],
    path: Path,
    rigged: Rigged | None,
    given: Namespace,
) -> None:
    """A .blend holds both characters and their match. The other formats hold the target alone."""
    meshes, chosen = (rigged.meshes, [rigged.armature]) if rigged else (list(target.members), [])
    for member in meshes:
        remove_colors(member.data)  # Those of a match that the input was saved with.
        if path.suffix != ".blend":
            member.hide_viewport = member.hide_select = False  # Exporters write the selection.
            _activate_written(source, member.data, written)
    bpy.context.view_layer.update()
    if rigged and path.suffix != ".blend":
        export_rigged(rigged, path, given)
        return
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in (*meshes, *chosen))
    bpy.context.view_layer.objects.active = meshes[0]
    try:
        is_written = _write(str(path), path.suffix) == {"FINISHED"}
    except RuntimeError as error:
        raise OSError(f"Blender could not write the result: {last_line(error)}") from error
    if not (is_written and is_whole(path, [member.data for member in meshes])):
        raise OSError(f'Blender could not write all of the result. Is "{path.parent}" full?')


def _activate_written(source: Character, target: Mesh, written: dict[str, list[str]]) -> None:
    """These formats hold the active UV map and colors, which must be the transferred ones."""
    if names := [name for name in written.get("uv_maps", ()) if name in target.uv_layers]:
        rendered = [name for name in rendered_maps(source.members).values() if name in names]
        activate_uv_map(target, (rendered or names)[0])
    if names := [name for name in written.get("colors", ()) if name in target.color_attributes]:
        activate_carried_color(source.members, target, names)


def _write(path: str, suffix: str) -> set[str]:
    if suffix == ".blend":
        return bpy.ops.wm.save_as_mainfile(filepath=path, copy=True, compress=True)
    if suffix == ".glb":
        with gltf_timing():
            return bpy.ops.export_scene.gltf(
                filepath=path,
                use_selection=True,
                export_vertex_color="ACTIVE",
                export_anim_single_armature=False,
                export_all_influences=True,
            )
    if suffix == ".fbx":
        return write_fbx(path, use_selection=True)
    # Modifiers would add vertices, and so would the UV seams and normals of a PLY.
    common: dict[str, Any] = {"export_selected_objects": True, "apply_modifiers": False}
    if suffix == ".obj":
        return bpy.ops.wm.obj_export(
            filepath=path, **common, export_materials=False, export_colors=True
        )
    return bpy.ops.wm.ply_export(filepath=path, **common, export_uv=False, export_normals=False)
