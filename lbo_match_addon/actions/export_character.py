"""Export Character, step by step. It works on copies, and leaves none. Batch runs call this too."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.files.atomic import atomic_path
from ..animation.stage import staged
from ..exporting.engine_files import SUFFIXES, write_scene
from ..exporting.game_meshes import GameMesh
from ..exporting.game_rig import GameRig
from ..exporting.takes import Take
from ..rigging.action_curves import Clip
from ..rigging.rig_inputs import check_armature
from ..scene.character import Character, quoted
from ..scene.skinning import carrying_bones
from ..scene.transaction import scratch, take_names
from ..user_error import UserError

BAKING = 0.5  # Its share of the time. The rest is the exporter's.
GAP = 10  # Frames between two takes of an FBX.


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
    with scratch(), staged() as stage:
        yield "Copying the character", 0
        rig = GameRig(
            original,
            stage,
            set(carriers.values()),
            deform_only=options.deform_only,
            bake=options.bake,
        )
        meshes = [GameMesh(each, original, stage, carriers.get(each)) for each in character.members]
        kept = [
            each.original for each in meshes if options.modifiers and not each.apply_modifiers()
        ]
        baked: list[tuple[Take, int, dict[Any, Clip]]] = []
        for number, take in enumerate(takes):
            start, end = take.frame_range
            times = np.linspace(start, end, max(round(end - start), 1) + 1)
            clips: list[Clip] = []
            for _ in rig.bake(take, times, clips):
                yield take.title, BAKING * number / len(takes)
            stand_in = rig.playback.stand_in.obj if any(each.is_driven for each in meshes) else None
            if stand_in:
                rig.playback.assign(take.bones)
            keys = {
                m.obj.data.shape_keys: m.baked_keys(take, times, original, stand_in) for m in meshes
            }
            baked.append(
                (take, len(times), {rig.obj: clips[0]} | {k: c for k, c in keys.items() if c})
            )

        yield f"Writing {path.name}", BAKING
        _lay_out(baked, is_in_turn=path.suffix.lower() == ".fbx")
        for mesh in meshes:
            mesh.bind(rig.obj)
        copies = {original: rig.obj} | {each.original: each.obj for each in meshes}
        spare = set(stage.collection.objects) - set(copies.values())
        bpy.data.batch_remove([*spare, *(obj.data for obj in spare)])
        take_names(copies | {old.data: new.data for old, new in copies.items()})
        stage.name = original.name
        if rig.obj.name == "Armature" and sum(not b.parent for b in rig.obj.data.bones) > 1:
            rig.obj.name = "Root"  # Unreal skips a node of that name, and takes only one root.
        try:
            with atomic_path(path) as partial:
                write_scene(stage, partial)
        except OSError as error:
            raise UserError(
                f'Cannot write "{path.name}". Is it open elsewhere, or the disk full? ({error})'
            ) from error
    warning = (
        f"The modifiers of {quoted(kept)} are left out, since they give each key other vertices"
    )
    return [warning] if kept else []


def _check(character: Character, path: Path) -> None:
    check_armature(character.root)
    if path.suffix.lower() not in SUFFIXES:
        raise UserError(f'"{path.name}" must end in {" or ".join(SUFFIXES)}')
    if not path.parent.is_dir():
        raise UserError(f'There is no folder "{path.parent}". Create it, or choose another')


def _lay_out(baked: list[tuple[Take, int, dict[Any, Clip]]], *, is_in_turn: bool) -> None:
    """Each take in tracks of its name. glTF joins those, but FBX records whatever plays at the
    time of the armature's strip, and so needs them one after the other."""
    start = 0
    for take, count, clips in baked:
        for block, clip in clips.items():
            # A clip of constant curves has no length of its own.
            clip.action.use_frame_range, clip.action.frame_end = True, count - 1
            clip.action.frame_start = 0
            track = (block.animation_data or block.animation_data_create()).nla_tracks.new()
            strip = track.strips.new(take.title, start, clip.action)
            clip.assign(strip)
            track.name = strip.name = take.title
            strip.extrapolation = "NOTHING"
        start += (count + GAP) * is_in_turn
