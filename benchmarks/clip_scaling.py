"""How the time and the memory of Retarget, Add Clips and Export Character grow with the clips.

Run from the project's root, on Linux or macOS. Each figure comes from a process of its own.

    .venvs/blender-4.5/bin/python -m benchmarks.clip_scaling --zip dist/lbo_match-*.zip
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from typing import Any

from buildtools.install import install, installed

SIZES = ((25, 150), (200, 150), (1, 3750), (1, 30_000))  # Clips, and the frames of each.
JOBS = ("retarget", "add_clips", "glb", "fbx")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=JOBS)
    parser.add_argument("--size", type=int, nargs=2, help="only so many clips of so many frames")
    arguments = parser.parse_args()
    if arguments.size:
        install(arguments.zip)
        with tempfile.TemporaryDirectory() as folder:
            figures = _measure(arguments.jobs[0], Path(folder), *arguments.size)
        print("\n" + json.dumps(figures), flush=True)
        return
    print(f"{'Job':<10}{'Clips':>6}{'Frames':>8}{'Seconds':>9}{'MB':>7}{'Longest step':>14}")
    for job in arguments.jobs:
        for clips, frames in SIZES:
            command = [sys.executable, "-m", __spec__.name, *sys.argv[1:], "--jobs", job]
            command += ["--size", str(clips), str(frames)]
            output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
            seconds, megabytes, step = json.loads(output.splitlines()[-1])
            row = f"{job:<10}{clips:6}{clips * frames:8}{seconds:9.1f}{megabytes:7.0f}{step:14.2f}"
            print(row, flush=True)


def _measure(job: str, folder: Path, clips: int, frames: int) -> tuple[float, float, float]:
    """Processor seconds, what the peak memory grew by, and the longest wait for Esc."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    source, target = _person("Source", 0.125, 1), _person("Target", 0.2, 0.8)
    _add_walks(source, 1 if job == "add_clips" else clips, frames)
    actions = installed("lbo_match_addon.actions.retarget_clips")
    if job == "retarget":
        steps = actions.retarget(source, target)
    elif job == "add_clips":
        bpy.context.view_layer.objects.active = source
        bpy.ops.export_anim.bvh(filepath=str(folder / "0.bvh"), frame_start=1, frame_end=frames)
        for number in range(1, clips):
            (folder / f"{number}.bvh").hardlink_to(folder / "0.bvh")
        steps = actions.add_clip_files([folder], target)
    else:
        steps = _export(source, folder / f"character.{job}")
    memory, times = _peak_megabytes(), [time.process_time()]
    times += [*(time.process_time() for _ in steps), time.process_time()]
    longest = max(end - start for start, end in pairwise(times))
    return times[-1] - times[0], _peak_megabytes() - memory, longest


def _person(name: str, head: float, legs: float) -> Any:
    import bpy

    bipeds, rigs = installed("core.demo.biped"), installed("lbo_match_addon.rigging.generated_rigs")
    model = bipeds.biped(5000, 0, bipeds.Proportions(head=head, legs=legs))
    collection = bpy.context.scene.collection
    rig = rigs.add_armature(collection, name, model.skeleton)
    add = installed("lbo_match_addon.actions.demo_pair").mesh_object
    rigs.bind(
        add(collection, f"{name} Body", model.rest, model.faces), rig, model.skeleton, model.weights
    )
    if name == "Source":
        motions = installed("core.demo.gait").BIPED_WALK.motions(model.skeleton)
        rigs.add_cycle(rig, "Walk", model.skeleton, motions)
    return rig


def _add_walks(rig: Any, clips: int, frames: int) -> None:
    """Its cycle becomes so many actions, with a key on every frame of every curve."""
    import numpy as np

    curves = installed("lbo_match_addon.rigging.action_curves")
    write_keys = installed("lbo_match_addon.rigging.curve_keys").write_keys
    walk, times = curves.clip_of(rig.animation_data), np.arange(1.0, frames + 1)
    for curve in walk.curves:
        values = np.array([[curve.evaluate(each)] for each in times])
        write_keys([curve], times, values, np.zeros(frames, bool))
    for _ in range(clips - 1):
        curves.Clip(walk.action.copy(), walk.handle).add_track(rig.animation_data).mute = True


def _export(rig: Any, path: Path) -> Any:
    export, takes = (
        installed(f"lbo_match_addon.{name}")
        for name in ("actions.export_character", "exporting.takes")
    )
    character = installed("lbo_match_addon.animation.rig_reading").bound_character(rig)
    found = takes.find_takes(character, takes.own_clips(character))
    return export.export_character(character, found, path, export.ExportOptions())


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


if __name__ == "__main__":
    main()
    os._exit(0)  # bpy can hang at exit.
