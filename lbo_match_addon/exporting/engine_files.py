"""Writing a scene that holds one character. docs/animation.md has the reason for each setting."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Scene

from ..rigging.frame_rates import gltf_timing
from ..scene.transaction import take_names
from ..user_error import last_line

SUFFIXES = (".glb", ".fbx")


def write_scene(stage: Scene, path: Path) -> None:
    """Each of its NLA tracks becomes one animation. Raises an OSError if it fails."""
    try:
        with _shown(stage):
            result = _write_gltf(path) if path.suffix.lower() == ".glb" else _write_fbx(stage, path)
    except RuntimeError as error:
        raise OSError(last_line(error)) from error
    if result != {"FINISHED"} or not path.is_file():
        raise OSError("the exporter gave up")


@contextmanager
def _shown(stage: Scene) -> Iterator[None]:
    """The glTF exporter goes by the window's scene, whatever the context says."""
    window = bpy.context.window
    scene, layer = window.scene, window.view_layer
    window.scene = stage
    try:
        with bpy.context.temp_override(scene=stage, view_layer=stage.view_layers[0]):
            yield
    finally:
        window.scene = scene
        window.view_layer = layer


def _write_gltf(path: Path) -> set[Any]:
    with gltf_timing():
        return bpy.ops.export_scene.gltf(
            filepath=str(path),
            export_format="GLB",
            use_active_scene=True,
            export_vertex_color="ACTIVE",
            export_all_influences=True,
            export_animation_mode="NLA_TRACKS",
            export_anim_slide_to_zero=True,
        )


def _write_fbx(stage: Scene, path: Path) -> set[Any]:
    with TemporaryDirectory() as folder:
        _give_images_files(stage, Path(folder))
        return bpy.ops.export_scene.fbx(
            filepath=str(path),
            apply_scale_options="FBX_SCALE_ALL",
            mesh_smooth_type="FACE",
            use_mesh_modifiers=False,
            add_leaf_bones=False,
            bake_anim_use_all_actions=False,
            bake_anim_simplify_factor=0,
            path_mode="COPY",
            embed_textures=True,
        )


def _give_images_files(stage: Scene, folder: Path) -> None:
    """FBX embeds files, and tells them apart by name. A packed or painted image may have none."""
    files: dict[Image, Image] = {}
    materials: dict[Any, Any] = {}
    for slot in (slot for obj in stage.objects for slot in obj.material_slots if slot.material):
        original = slot.material
        if original not in materials and any(map(_lacks_file, _image_nodes(original))):
            materials[original] = original.copy()
            for node in filter(_lacks_file, _image_nodes(materials[original])):
                if node.image not in files:
                    files[node.image] = _saved(node.image, folder, len(files))
                node.image = files[node.image]
        slot.material = materials.get(original, original)
    take_names(materials)


def _image_nodes(material: Any) -> list[Any]:
    nodes = material.node_tree.nodes if material.node_tree else ()
    return [node for node in nodes if node.type == "TEX_IMAGE" and node.image]


def _lacks_file(node: Any) -> bool:
    image = node.image
    is_there = Path(bpy.path.abspath(image.filepath, library=image.library)).is_file()
    return bool(image.size[0]) and (image.is_dirty or not is_there)


def _saved(image: Image, folder: Path, number: int) -> Image:
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    copy = bpy.data.images.new(image.name, *image.size, alpha=True, float_buffer=image.is_float)
    copy.colorspace_settings.name = image.colorspace_settings.name
    copy.pixels.foreach_set(pixels)
    name = f"{bpy.path.clean_name(Path(image.name).stem)}_{number}.png"
    copy.filepath_raw, copy.file_format = str(folder / name), "PNG"
    copy.save()
    return copy
