"""Export Character, step by step. It works on copies, and leaves none. Batch runs call this too."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from pathlib import Path

import bpy
from bpy.types import Object, Scene

from ...core.files.atomic import atomic_path
from ...core.files.glb_clips import BakedClip, GlbCharacter
from ..animation.stage import staged
from ..exporting.baked_takes import bake_take
from ..exporting.engine_files import SUFFIXES, write_scene
from ..exporting.fbx_takes import lay_out
from ..exporting.game_meshes import GameMesh
from ..exporting.game_rig import GameRig
from ..exporting.takes import Take
from ..rigging.rig_inputs import check_armature
from ..scene.character import Character, quoted
from ..scene.skinning import carrying_bones
from ..scene.transaction import scratch, take_names
from ..user_error import UserError

BAKING = 0.8  # Its share of the progress.


@dataclass(frozen=True)
class ExportOptions:
    deform_only: bool = False
    bake: bool = True
    modifiers: bool = True


def export_character(
    character: Character, takes: Sequence[Take], path: Path, options: ExportOptions
) -> Generator[tuple[str, float], None, list[str]]:
    """The character's root is its armature. Returns warnings."""
    _check(character, path)
    original, carriers = character.root, carrying_bones(character)
    is_fbx = path.suffix.lower() == ".fbx"
    with scratch(), staged() as stage:
        yield "Copying the character", 0
        needed = set(carriers.values())
        rig = GameRig(original, stage, needed, deform_only=options.deform_only, bake=options.bake)
        meshes = [GameMesh(each, original, stage, carriers.get(each)) for each in character.members]
        kept = [m.original for m in meshes if options.modifiers and not m.apply_modifiers()]
        baked: list[BakedClip] = []
        for number, take in enumerate(takes):
            for share in bake_take(take, rig, meshes, baked, on_frames=is_fbx):
                yield take.title, BAKING * (number + share) / len(takes)

        writing = f"Writing {path.name}", BAKING
        yield writing
        by_name = {each.original.name: each.obj for each in meshes}
        if is_fbx and baked:
            yield from (writing for _ in lay_out(baked, rig.obj, by_name))
        _finish_stage(stage, original, rig.obj, meshes)
        try:
            with atomic_path(path) as partial:
                write_scene(stage, partial)
                if not is_fbx:
                    file = GlbCharacter(partial)
                    for clip in baked:
                        keys = {by_name[name].name: each for name, each in clip.keys.items()}
                        file.add(clip._replace(keys=keys), rig.names)
                        yield writing
                    file.save(partial)
        except OSError as error:
            raise UserError(
                f'Cannot write "{path.name}". Is it open elsewhere, or the disk full? ({error})'
            ) from error
    warning = (
        f"The modifiers of {quoted(kept)} are left out, since they give each key other vertices"
    )
    return [warning] if kept else []


def _finish_stage(stage: Scene, original: Object, rig: Object, meshes: list[GameMesh]) -> None:
    """It then has only the bound copies, under the names of their originals."""
    for mesh in meshes:
        mesh.bind(rig)
    copies = {original: rig} | {each.original: each.obj for each in meshes}
    spare = set(stage.collection.objects) - set(copies.values())
    bpy.data.batch_remove([*spare, *(obj.data for obj in spare)])
    stage.name = original.name
    take_names(copies | {old.data: new.data for old, new in copies.items()})
    if rig.name == "Armature" and sum(not bone.parent for bone in rig.data.bones) > 1:
        rig.name = "Root"  # Unreal skips a node of that name, and takes only one root.


def _check(character: Character, path: Path) -> None:
    check_armature(character.root)
    if path.suffix.lower() not in SUFFIXES:
        raise UserError(f'"{path.name}" must end in {" or ".join(SUFFIXES)}')
    if not path.parent.is_dir():
        raise UserError(f'There is no folder "{path.parent}". Create it, or choose another')
