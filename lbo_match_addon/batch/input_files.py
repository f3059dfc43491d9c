"""Bringing the mesh of a file into the scene, with its vertices numbered as in the file."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import bpy
from bpy.types import ID, Object

from ...core.files.mtl import libraries_and_textures
from ..rigging.frame_rates import COMMON_RATES, gltf_timing, rate_of, scene_rate, set_scene_rate
from ..scene.data_blocks import all_blocks, local_copy
from ..scene.hierarchy import Hierarchy, holds, is_group, is_matchable, is_mesh
from ..scene.membership import meshes_of
from ..user_error import UserError, last_line
from .obj_objects import import_obj
from .off_objects import import_off
from .target_paths import has_wildcards
from .truncation import check_ply, check_stl

Importer = Callable[[Path], list[str] | None]  # It may give warnings.


def load_root(
    path: Path,
    name: str | None,
    flag: str,
    *,
    is_whole: bool,
    is_animated: bool = False,
    rate: float | None = None,
) -> tuple[Object, list[str]]:
    """Import the file. Gives the object that `flag` names as `name`, or else its only mesh, and
    warnings about what could not be read.

    A file of several meshes that `is_whole` gives an armature or an empty that holds them all.
    Unless it `is_animated`, it keeps the pose in which it was saved. The scene takes on the file's
    frame rate, unless a `rate` is given.
    """
    importer = (_IMPORTERS | (_ANIMATED_IMPORTERS if is_animated else {})).get(path.suffix.lower())
    if importer is None:
        raise UserError(f'"{path.name}" is not a known format. Use one of {" ".join(_IMPORTERS)}')
    if not path.is_file():
        relation = "that matches " if has_wildcards(path) else ""
        raise UserError(f'There is no file {relation}"{path}"')
    before = set(all_blocks())
    set_scene_rate(rate or COMMON_RATES[0])
    try:
        warnings = importer(path.absolute()) or []
        if rate is None and importer is _import_gltf and _adopt_rate(set(all_blocks()) - before):
            importer(path.absolute())
    except PermissionError as error:
        raise UserError(f'Cannot read "{path.name}". Is it open elsewhere? ({error})') from error
    except (RuntimeError, OSError) as error:
        raise UserError(
            f'Cannot read "{path.name}". Is it damaged or cut short? ({last_line(error)})'
        ) from error
    set_scene_rate(rate or scene_rate())
    added = set(all_blocks()) - before
    if not is_animated:
        _hold_pose(added)
    objects = [block for block in added if isinstance(block, Object) and not block.library]
    bpy.context.view_layer.update()
    surfaces = list(filter(Hierarchy().is_surface, objects)) if is_whole and not name else []
    root = _common_root(path, objects, surfaces) if surfaces else _choose(path, objects, name, flag)
    for mesh in meshes_of(root):
        is_shared = mesh.data.users - mesh.data.use_fake_user > 1
        if mesh.is_editable and (mesh.data.library or is_shared):
            mesh.data = local_copy(mesh.data)  # The copy can be written to.
    return root, warnings


def companions(path: Path) -> list[Path]:
    """The files that hold its buffers, materials and images. Importing reports a faulty file."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        if path.suffix.lower() == ".obj":
            return libraries_and_textures(path)
        if path.suffix.lower() == ".gltf":
            content = json.loads(path.read_bytes())
            uris = [each.get("uri") for each in content["buffers"] + content.get("images", [])]
            names = [unquote(uri) for uri in uris if uri and not uri.startswith("data:")]
            return [path.parent / name for name in names]
    return []


@contextmanager
def discarding_new_data() -> Iterator[None]:
    before = set(all_blocks())
    try:
        yield
    finally:
        bpy.data.batch_remove(set(all_blocks()) - before)


def _common_root(path: Path, objects: list[Object], meshes: list[Object]) -> Object:
    if len(meshes) == 1:
        return meshes[0]
    for obj in sorted(objects, key=lambda obj: (obj.type != "ARMATURE", obj.name)):
        if is_group(obj) and all(holds(obj, mesh) for mesh in meshes):
            return obj
    root = bpy.data.objects.new(path.stem, None)
    bpy.context.scene.collection.objects.link(root)
    for obj in objects:
        if obj.parent is None:
            obj.matrix_parent_inverse.identity()
            obj.parent = root
    return root


def _choose(path: Path, objects: list[Object], name: str | None, flag: str) -> Object:
    meshes = [obj for obj in objects if is_mesh(obj)]
    if not meshes:
        raise UserError(f'"{path.name}" has no mesh that Blender can read')
    has_names = path.suffix.lower() in (".blend", ".gltf", ".glb", ".fbx")
    named = [obj for obj in objects if obj.name == name and is_matchable(obj)]
    chosen = named if name and has_names else meshes
    if len(chosen) == 1:
        return chosen[0]
    names = ", ".join(sorted(f'"{obj.name}"' for obj in meshes))
    problem = f'no mesh "{name}"' if name else "several meshes"
    other_way = "" if name else ", or use them all with --characters"
    raise UserError(f'"{path.name}" has {problem}. Give {flag} one of {names}{other_way}')


def _hold_pose(blocks: set[ID]) -> None:
    """Keep the pose that was saved, or it would depend on this scene's frame."""
    keys = [block.shape_keys for block in blocks if isinstance(block, bpy.types.Mesh)]
    for block in (*blocks, *keys):
        animation = getattr(block, "animation_data", None)
        if animation and block.is_editable:
            animation.use_tweak_mode = False
            if animation.action and animation.action.is_editable:
                animation.action.use_fake_user = True
            animation.action, animation.use_nla = None, False


def _adopt_rate(imported: set[ID]) -> bool:
    """True if the keys are between this scene's frames. All is then removed, to be read again."""
    rate = rate_of(block for block in imported if isinstance(block, bpy.types.Action))
    if rate == scene_rate():
        return False
    bpy.data.batch_remove(imported)
    set_scene_rate(rate)
    return True


def _append_blend(path: Path) -> None:
    """Its objects, all its actions, and the frame rate of its first scene."""
    libraries: Any = bpy.data.libraries  # The stubs do not know that `load` is a context manager.
    with libraries.load(str(path)) as (available, wanted):
        wanted.objects, wanted.actions = list(available.objects), list(available.actions)
        wanted.scenes = available.scenes[:1]
    for obj in filter(None, wanted.objects):
        bpy.context.scene.collection.objects.link(obj)
    for action in filter(None, wanted.actions):
        action.use_fake_user |= not action.users  # Or saving would drop it.
    for scene in filter(None, wanted.scenes):
        set_scene_rate(scene.render.fps / scene.render.fps_base)
        bpy.data.scenes.remove(scene)


def _import_ply(path: Path) -> None:
    check_ply(path)
    bpy.ops.wm.ply_import(filepath=str(path))


def _import_stl(path: Path) -> None:
    check_stl(path)
    bpy.ops.wm.stl_import(filepath=str(path))


def _import_gltf(path: Path) -> None:
    with gltf_timing():
        bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)


def _import_fbx(path: Path, is_animated: bool = False) -> None:
    bpy.ops.import_scene.fbx(filepath=str(path), use_anim=is_animated)


_IMPORTERS: dict[str, Importer] = {
    ".blend": _append_blend,
    ".gltf": _import_gltf,
    ".glb": _import_gltf,
    ".fbx": _import_fbx,
    ".obj": import_obj,
    ".ply": _import_ply,
    ".stl": _import_stl,
    ".off": import_off,
}
_ANIMATED_IMPORTERS: dict[str, Importer] = {
    ".fbx": lambda path: _import_fbx(path, is_animated=True),
}
