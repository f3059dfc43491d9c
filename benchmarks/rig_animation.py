"""Rig a frozen, remeshed and stripped asset from its original, and compare them in motion.

Run from the project's root. FOLDER holds Fox.glb and CesiumMan.glb.

    .venvs/blender-4.5/bin/python -m benchmarks.rig_animation FOLDER --zip dist/lbo_match-*.zip
"""

import argparse
import os
from pathlib import Path
from typing import Any

import numpy as np

from buildtools.install import install

FRAMES_COMPARED = 12


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    arguments = parser.parse_args()
    install(arguments.zip)
    from .rig_cases import ASSETS

    rows = [
        "Mean distance of each point from its place on the original, in percent of its longest side"
    ]
    rows.append(f"{'':<18}{'LBO Match':>12}{'Automatic':>12}{'Rest Source':>12}")
    for file, name, frames in ASSETS:
        for frame in frames:
            errors = _errors(arguments.folder / file, name, frame)
            rows.append(f"{file:<14}{frame:>4}" + "".join(f"{each:12.2f}" for each in errors))
    print("\n".join(rows), flush=True)  # At the end, clear of the importer's log.


def _errors(path: Path, name: str, frame: int) -> list[float]:
    """With our weights, with Blender's automatic ones, and unposed with the source's own action."""
    import bpy
    from mathutils.bvhtree import BVHTree
    from mathutils.interpolate import poly_3d_calc

    from .rig_cases import load_case

    case = load_case(path, name, frame)
    source, target, armature = case.source, case.target, case.source.find_armature()
    size, offset = np.ptp(_shape(source), axis=0).max(), np.array(target.location)
    bpy.ops.lbo_match.match(source=source.name, target=target.name)

    # Each target vertex belongs where it lay on the original, in the frame that was frozen.
    armature.data.pose_position = "POSE"
    frozen = _shape(source)
    faces = np.array([each.vertices for each in source.data.loop_triangles])
    surface = BVHTree.FromPolygons(frozen.tolist(), faces.tolist())
    hits = [surface.find_nearest(point) for point in _shape(target) - offset]
    corners = faces[[hit[2] for hit in hits]]
    shares = [poly_3d_calc(frozen[c].tolist(), h[0]) for c, h in zip(corners, hits, strict=True)]
    times = np.linspace(*armature.animation_data.action.frame_range, FRAMES_COMPARED).round()

    def error(obj: Any) -> float:
        gaps = []
        for time in times[times != frame]:
            bpy.context.scene.frame_set(int(time))
            true = np.einsum("nk,nki->ni", shares, _shape(source)[corners]) + offset
            gaps.append(np.linalg.norm(_shape(obj) - true, axis=1).mean())
        return 100 * float(np.mean(gaps)) / size

    bpy.ops.lbo_match.rig(target=target.name, rest="SOURCE")
    copy = bpy.data.objects[f"{target.name} Rigged"]
    animation = copy.parent.animation_data_create()
    animation.action = armature.animation_data.action
    if hasattr(animation, "action_slot"):
        animation.action_slot = armature.animation_data.action_slot
    unposed = error(copy)
    bpy.ops.lbo_match.rig(target=target.name, actions=True)
    ours = error(target)
    _weight_automatically(target, target.find_armature())
    return [ours, error(target), unposed]


def _weight_automatically(obj: Any, rig: Any) -> None:
    """On the same bones as ours."""
    import bpy

    for bone in rig.data.bones:
        bone.use_deform = bone.name in obj.vertex_groups
    obj.vertex_groups.clear()
    obj.modifiers.clear()
    for each in bpy.context.view_layer.objects:
        each.select_set(each in (obj, rig))
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.parent_set(type="ARMATURE_AUTO", keep_transform=True)


def _shape(obj: Any) -> np.ndarray:
    import bpy

    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([evaluated.matrix_world @ vertex.co for vertex in evaluated.data.vertices])


if __name__ == "__main__":
    main()
    os._exit(0)  # bpy can hang at exit.
