"""Retarget between artists' rigs whose bones have lost their names, beside copying by name.

Run from the project's root. docs/benchmarks.md describes the data and the measures.

    .venvs/blender-4.5/bin/python -m benchmarks.retargeting people animals --data FOLDER --zip ZIP
"""

import argparse
import json
import os
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np

from buildtools.install import install, installed

MOST_FRAMES = 40  # Of each clip.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="people, animals or cartoons")
    parser.add_argument("--data", type=Path, required=True, help="holds characters/ and clips/")
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    parser.add_argument("--listed", action="store_true", help="only the listed pairs, not all")
    parser.add_argument("--limit", type=int, help="so many pairs at most")
    arguments = parser.parse_args()
    install(arguments.zip)
    for name in arguments.sets:
        lines = (arguments.data / "characters" / f"{name}.pairs").read_text().splitlines()
        pairs = [tuple(line.split()) for line in lines]
        if not arguments.listed:
            pairs = list(permutations(sorted({each for pair in pairs for each in pair}), 2))
        rows = [_score(arguments.data, *pair) for pair in pairs[: arguments.limit]]
        print("SET", name, len(rows), json.dumps(_summary(rows)), flush=True)


def _score(data: Path, *names: str) -> dict[str, list[float]]:
    import bpy

    from .retarget_measures import Character, limb_degrees, pairs_right, slides

    bpy.ops.wm.read_homefile(use_empty=True)
    target = Character(_load(data / "characters" / f"{names[1]}.glb"))
    target.rig.animation_data_clear()
    bpy.data.batch_remove(bpy.data.actions)
    source = Character(_load(data / "characters" / f"{names[0]}.glb"))
    if not bpy.data.actions:  # The people come without clips.
        bpy.ops.lbo_match.retarget(target=source.rig.name, filepath=str(data / "clips"))
    originals, random = list(bpy.data.actions), np.random.default_rng(0)
    for rig, letter in (target.rig, "t"), (source.rig, "s"):
        for bone, number in zip(
            list(rig.data.bones), random.permutation(len(rig.data.bones)), strict=True
        ):
            bone.name = f"{letter}{number:03}"
    bpy.ops.lbo_match.retarget(source=source.rig.name, target=target.rig.name)
    for mesh in source.meshes + target.meshes:
        mesh.hide_viewport = True

    limbs, fingers = pairs_right(source, target)
    row: dict[str, list[Any]] = {"limbs_right": limbs, "fingers_right": fingers}
    copies = {each.lbo_match_clip.origin: each for each in set(bpy.data.actions) - set(originals)}
    for action in originals:
        start, end = action.frame_range
        frames = np.arange(start, end, np.ceil((end - start) / MOST_FRAMES) or 1)
        play(source.rig, action)
        play(target.rig, None)
        truth = source.play(frames)
        by_name = target.play(frames, lambda: _copy_by_name(source, target))
        play(target.rig, copies[action.name])
        for prefix, found in ("", target.play(frames)), ("by_name_", by_name):
            row.setdefault(f"{prefix}degrees", []).append(limb_degrees(truth, found))
            row.setdefault(f"{prefix}slide", []).extend(slides(truth, found, source, target))
    print("PAIR", *names, json.dumps(_summary([row])), flush=True)
    return row


def _summary(rows: list[dict[str, list[float]]]) -> dict[str, float]:
    every = {key: np.concatenate([row[key] for row in rows]) for key in rows[0]}
    means = {key: values.mean() for key, values in every.items() if len(values)}
    return {
        key: round(float(value), 3)
        for key, value in (means | {"slide_95": np.quantile(every["slide"], 0.95)}).items()
    }


def _load(path: Path) -> Any:
    import bpy

    before = set(bpy.data.objects)
    bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
    rig = next(obj for obj in set(bpy.data.objects) - before if obj.type == "ARMATURE")
    active = rig.animation_data and rig.animation_data.action
    play(rig, None)
    if active:
        active.use_fake_user = True
    return rig


def play(rig: Any, action: Any) -> None:
    import bpy

    animation = rig.animation_data or rig.animation_data_create()
    animation.use_nla, animation.action = False, None
    installed("lbo_match_addon.rigging.armature_arrays").clear_pose(rig)
    if action:
        next(installed("lbo_match_addon.rigging.action_curves").clips_in(action)).assign(animation)
    bpy.context.view_layer.update()


def _copy_by_name(source: Any, target: Any) -> None:
    """Each bone's own rotation, and its location to scale. The limbs' names are translated."""
    import bpy

    by_name = {name: bone for bone, name in source.names.items()}
    pairs = {bone: by_name.get(name) for bone, name in target.names.items()}
    for own, other in zip(target.limbs, source.limbs, strict=True):
        pairs |= dict(zip(own, other, strict=True))
    pairs[target.legs[0][0].parent] = source.legs[0][0].parent
    scale = (
        target.leg
        / source.leg
        * source.rig.matrix_world.median_scale
        / target.rig.matrix_world.median_scale
    )
    for bone, model in pairs.items():
        if model:
            bone.rotation_quaternion, bone.location = (
                model.rotation_quaternion,
                scale * model.location,
            )
    bpy.context.view_layer.update()


if __name__ == "__main__":
    main()
    os._exit(0)  # bpy can hang at exit.
