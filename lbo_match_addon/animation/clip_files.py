"""Clips in FBX, BVH and glTF files. Nothing that their importers add stays."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Action, Object

from ...core.files.locks import scratch_folder
from ...core.files.text import read_plain
from ..rigging.action_curves import Clip, clips_in
from ..rigging.frame_rates import gltf_timing, scene_rate
from ..rigging.source_clips import source_clips
from ..scene.buffers import read_array, write_array
from ..scene.data_blocks import all_blocks
from ..scene.transaction import keeping_selection
from ..user_error import UserError, last_line

SUFFIXES = (".fbx", ".bvh", ".glb", ".gltf")


def clip_files(paths: Sequence[Path]) -> list[Path]:
    """Those files, and the ones in those folders and below them, in one order on every system."""
    files = []
    for path in paths:
        if not path.exists():
            raise UserError(f'There is no file or folder "{path}"')
        inside = sorted(path.rglob("*"), key=lambda each: each.parts) if path.is_dir() else [path]
        # An archive from a Mac has a hidden twin of each file.
        shown = [each for each in inside if each == path or not each.name.startswith(".")]
        found = [each for each in shown if each.suffix.lower() in SUFFIXES and each.is_file()]
        if not found:
            verb = "holds no" if path.is_dir() else "is no"
            raise UserError(f'"{path.name}" {verb} FBX, BVH or glTF file. Choose one of those')
        files += found
    return list(dict.fromkeys(each.absolute() for each in files))


@contextmanager
def imported_clips(path: Path) -> Iterator[tuple[Object, list[Clip]]]:
    """The file's armature with the most bones among those that have clips, and these."""
    before, added = set(all_blocks()), set()
    try:
        with keeping_selection():
            try:
                speed = _import(path)
            finally:
                added = set(all_blocks()) - before
        actions = sorted((b for b in added if isinstance(b, Action)), key=lambda each: each.name)
        for action in actions if speed != 1 else ():
            _retime(action, speed)
        bpy.context.view_layer.update()
        rigs = [block for block in added if isinstance(block, Object) and block.type == "ARMATURE"]
        rigs.sort(key=lambda rig: (-len(rig.data.bones), rig.name))
        found = next(((rig, own) for rig in rigs if (own := source_clips(rig, [], actions))), None)
        if found is None:
            problem = "no animation" if rigs else "no skeleton"
            raise UserError(
                f'"{path.name}" has {problem}. Export it again with its bones and a clip'
            )
        yield found
    finally:
        bpy.data.batch_remove(added)


def _import(path: Path) -> float:
    """Returns how many of the scene's frames one of the imported actions' is."""
    render, suffix = bpy.context.scene.render, path.suffix.lower()
    fps, base, rate = render.fps, render.fps_base, scene_rate()
    try:
        if suffix == ".fbx":
            result = bpy.ops.import_scene.fbx(filepath=str(path), use_image_search=False)
        elif suffix == ".bvh":
            result = _import_bvh(path)
        else:
            with gltf_timing():
                result = bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
        if result != {"FINISHED"}:
            raise RuntimeError("its importer gave up")
        return rate / scene_rate()
    except (RuntimeError, OSError) as error:
        raise UserError(
            f'Cannot read "{path.name}". Is it damaged, cut short or open elsewhere? '
            f"({last_line(error)})"
        ) from error
    finally:
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        render.fps, render.fps_base = fps, base


def _import_bvh(path: Path) -> set[Any]:
    """Blender's importer takes only UTF-8 without a byte-order mark."""
    with scratch_folder("lbo-match-bvh-") as folder:
        plain = folder / "Clip.bvh"
        plain.write_bytes(read_plain(path).decode(errors="backslashreplace").encode())
        return bpy.ops.import_anim.bvh(filepath=str(plain), use_fps_scale=True)


def _retime(action: Action, speed: float) -> None:
    for curve in (curve for clip in clips_in(action) for curve in clip.curves):
        for field in "co", "handle_left", "handle_right":
            points = read_array(curve.keyframe_points, field, float, 2)
            write_array(curve.keyframe_points, field, (points - (1, 0)) * (speed, 1) + (1, 0))
