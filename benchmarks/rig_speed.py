"""The time of Rig Target against that of the first Match, on the generated biped.

Run from the project's root.

    .venvs/blender-4.5/bin/python -m benchmarks.rig_speed --zip dist/lbo_match-*.zip
"""

import argparse
import os
import time
from pathlib import Path
from typing import Any

from buildtools.install import install, installed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    parser.add_argument("--vertices", type=int, nargs="+", default=[10_000, 200_000])
    arguments = parser.parse_args()
    install(arguments.zip)
    rows = [f"{'Source':>8}{'Target':>8}  {'Body':<8}{'Match s':>9}{'Rig s':>9}{'Ratio':>7}"]
    for count in arguments.vertices:
        for source_count in dict.fromkeys([min(arguments.vertices), count]):
            for body in "same", "other":
                match, rig = _times(source_count, count, body, seed=2 * len(rows))
                figures = f"{match:9.2f}{rig:9.2f}{rig / match:7.2f}"
                rows.append(f"{source_count:8}{count:8}  {body:<8}{figures}")
    print("\n".join(rows), flush=True)


def _times(source_count: int, target_count: int, body: str, seed: int) -> tuple[float, float]:
    """Processor seconds. New seeds keep the match from finding its shapes in the cache."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    collection = bpy.context.scene.collection
    bipeds, gait = installed("core.demo.biped"), installed("core.demo.gait")
    rigs = installed("lbo_match_addon.rigging.generated_rigs")
    add = installed("lbo_match_addon.actions.demo_pair").mesh_object
    build = bipeds.Proportions() if body == "same" else bipeds.Proportions(0.15, 0.9, 0.85, 1.2)
    source, target = bipeds.biped(source_count, seed), bipeds.biped(target_count, seed + 1, build)
    rig, skeleton = rigs.add_armature(collection, "Rig", source.skeleton), source.skeleton
    rigs.bind(add(collection, "Source", source.rest, source.faces), rig, skeleton, source.weights)
    rigs.add_cycle(rig, "Walk", skeleton, gait.BIPED_WALK.motions(skeleton))
    rig.data.pose_position = "REST"
    add(collection, "Target", target.posed("A"), target.faces).location.x = 2
    return (
        _seconds(bpy.ops.lbo_match.match, source="Source", target="Target"),
        _seconds(bpy.ops.lbo_match.rig, target="Target", actions=True),
    )


def _seconds(operator: Any, **options: Any) -> float:
    start = time.process_time()
    operator(**options)
    return time.process_time() - start


if __name__ == "__main__":
    main()
    os._exit(0)  # bpy can hang at exit.
