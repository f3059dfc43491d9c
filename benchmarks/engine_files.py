"""Exported characters in Khronos' glTF validator, and played in three.js beside Blender.

Run from the project's root. It needs Node.js, and installs both into build/ from npm.

    .venvs/blender-4.5/bin/python -m benchmarks.engine_files CHARACTER... --clips FOLDER --zip ZIP
"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from buildtools import ROOT
from buildtools.install import install, installed

from .retargeting import play

PLAYER = ROOT / "build" / "in_three_js"
SEVERITIES = ("error", "warning")
MOST_CLIPS, SHARES = 4, (0.1, 0.45, 0.8)  # So many clips are compared, at these times.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("characters", type=Path, nargs="+", help="a bare one gets Auto Rig")
    parser.add_argument("--clips", type=Path, help="a folder of clips for those that have none")
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    arguments = parser.parse_args()
    install(arguments.zip)
    shutil.copytree(Path(__file__).with_name(PLAYER.name), PLAYER, dirs_exist_ok=True)
    subprocess.run([shutil.which("npm") or "npm", "install", "--silent"], cwd=PLAYER, check=True)
    for path in arguments.characters:
        rig = _character(path, arguments.clips)
        for suffix in ".glb", ".fbx":
            print("FILE", path.stem + suffix, json.dumps(_check(rig, suffix)), flush=True)


def _character(path: Path, clips: Path | None) -> Any:
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    if path.suffix == ".obj":
        bpy.ops.wm.obj_import(filepath=str(path))
    else:
        bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
    has_clips = bool(bpy.data.actions)
    if not bpy.data.armatures:
        bpy.ops.lbo_match.auto_rig()
    rig = next(obj for obj in bpy.data.objects if obj.type == "ARMATURE")
    if clips and not has_clips:
        bpy.ops.lbo_match.retarget(target=rig.name, filepath=str(clips))
    return rig


def _check(rig: Any, suffix: str) -> dict[str, Any]:
    """The gap is that of the worst vertex in either direction, in percent of the longest side."""
    import bpy
    from scipy.spatial import KDTree

    character = installed("lbo_match_addon.animation.rig_reading").bound_character(rig)
    module, scene = installed("lbo_match_addon.exporting.takes"), bpy.context.scene
    takes, times, truths = module.find_takes(character, module.own_clips(character)), {}, {}
    for take in takes[:: 1 + len(takes) // MOST_CLIPS]:
        start, end = take.frame_range
        count = max(round(end - start), 1)
        frames = np.round(np.multiply(SHARES, count))
        pace = (end - start) / count if suffix == ".fbx" else 1  # An FBX ends on a whole frame.
        play(rig, take.bones.action)
        times[take.title] = (frames / scene.render.fps).tolist()
        truths[take.title] = [_skin(character, start + pace * frame) for frame in frames]
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, f"character{suffix}"))
        bpy.ops.lbo_match.export_character(target=rig.name, filepath=path)
        command = ["node", str(PLAYER / "play.js"), path, json.dumps(times)]
        output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    found = json.loads(output.splitlines()[-1])
    gaps = [
        KDTree(a).query(b)[0].max() / np.ptp(truth, axis=0).max()
        for title in truths
        for truth, skin in zip(truths[title], found["skins"][title], strict=True)
        for a, b in ((truth, skin), (skin, truth))
    ]
    faults = (each for each in found["findings"] if each["severity"] < len(SEVERITIES))
    return {
        "clips": len(found["skins"]),
        "missing": len({take.title for take in takes} - found["skins"].keys()),
        "gap": round(100 * max(gaps), 3),
        **Counter(f"{SEVERITIES[each['severity']]} {each['code']}" for each in faults),
    }


def _skin(character: Any, frame: float) -> np.ndarray:
    import bpy

    bpy.context.scene.frame_set(int(frame // 1), subframe=frame % 1)
    graph = bpy.context.evaluated_depsgraph_get()
    shown = (each.evaluated_get(graph) for each in character.members)
    return np.array([obj.matrix_world @ vertex.co for obj in shown for vertex in obj.data.vertices])


if __name__ == "__main__":
    main()
    os._exit(0)  # bpy can hang at exit.
