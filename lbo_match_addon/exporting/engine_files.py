"""Writing a scene that holds one character. docs/rigging.md has the reason for each setting."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Scene

from ...core.files.locks import scratch_folder
from ..user_error import last_line
from .game_materials import copy_materials
from .unkeyed_poses import keeping_poses

SUFFIXES = (".glb", ".fbx")


def write_scene(stage: Scene, path: Path) -> None:
    """An FBX gets a take for each NLA strip, and a .glb no clips. Raises an OSError."""
    is_gltf = path.suffix.lower() == ".glb"
    try:
        with scratch_folder("lbo-match-images-") as folder, _shown(stage):
            copy_materials(stage, None if is_gltf else folder)
            with _counting_frames(stage):
                result = _write_gltf(path) if is_gltf else _write_fbx(path)
    except RuntimeError as error:
        raise OSError(last_line(error)) from error
    if result != {"FINISHED"} or not path.is_file():
        raise OSError("the exporter gave up")


@contextmanager
def _shown(stage: Scene) -> Iterator[None]:
    """The glTF exporter goes by the window's scene, whatever the context says."""
    window = bpy.context.window
    scene, layer = window.scene, window.view_layer
    with keeping_poses(scene):  # Coming back to a scene plays its frame again.
        window.scene = stage
        try:
            with bpy.context.temp_override(scene=stage, view_layer=stage.view_layers[0]):
                yield
        finally:
            window.scene = scene
            window.view_layer = layer


@contextmanager
def _counting_frames(stage: Scene) -> Iterator[None]:
    """Nothing is drawn while the FBX exporter plays the takes, but the cursor can count."""
    manager = bpy.context.window_manager
    animations = filter(None, (obj.animation_data for obj in stage.objects))
    ends = (strip.frame_end for each in animations for t in each.nla_tracks for strip in t.strips)

    def count(scene: Scene, *_: Any) -> None:
        if scene == stage and scene.frame_current > 1:  # It goes back there after each take.
            manager.progress_update(scene.frame_current)

    manager.progress_begin(0, max(ends, default=1))
    bpy.app.handlers.frame_change_post.append(count)
    try:
        yield
    finally:
        bpy.app.handlers.frame_change_post.remove(count)
        manager.progress_end()


def _write_gltf(path: Path) -> set[Any]:
    return bpy.ops.export_scene.gltf(
        filepath=str(path),
        export_format="GLB",
        use_active_scene=True,
        export_vertex_color="ACTIVE",
        export_all_influences=True,
        export_animations=False,
    )


def _write_fbx(path: Path) -> set[Any]:
    return write_fbx(path, apply_scale_options="FBX_SCALE_ALL", mesh_smooth_type="FACE")


def write_fbx(path: Path | str, **options: Any) -> set[Any]:
    """With the vertices, bones and keys as they are, and the images in the file."""
    return bpy.ops.export_scene.fbx(
        filepath=str(path),
        use_mesh_modifiers=False,
        add_leaf_bones=False,
        bake_anim_use_all_actions=False,
        bake_anim_simplify_factor=0,
        path_mode="COPY",
        embed_textures=True,
        **options,
    )
