"""The checks on one bare mesh. Nothing here uses LBO Match's own code."""

import re
import time
from pathlib import Path
from typing import Any

import bpy  # isort: skip  # It provides mathutils.
import numpy as np
from mathutils import Matrix

from .character_cases import area_shares, labeled_weights, points
from .character_measures import joints_outside, strongest
from .rig_cases import frozen

MOST_OUTSIDE, MOST_TORN, LEAST_ENDS, LEAST_MOTION = 0.1, 0.01, 0.9, 0.03
# An end is the outermost 4% along an axis. Its bone, or one above it, has one of the words.
ENDS = {
    "top": ([(2, 1)], "head"),
    "nose": ([(1, -1)], "head"),
    "tail": ([(1, 1)], "tail"),
    "feet": ([(2, -1)], "leg|thigh|foot|paw|arm"),
    "hands": ([(0, 1), (0, -1)], "hand"),
    "wings": ([(0, 1), (0, -1)], "wing"),
}
SIDED = {"feet", "hands", "wings"}


def check_file(path: Path, degrees: str, kind: str, ends: list[str]) -> dict[str, Any]:
    """`degrees` about X and Z, with a comma between, stand it up."""
    root, meshes = _load(path, degrees)
    rest, areas, start = points(meshes), area_shares(meshes), time.perf_counter()
    bpy.ops.lbo_match.auto_rig(target=root.name)
    row = {"seconds": time.perf_counter() - start, "confidence": root.lbo_match.confidence}
    rig = meshes[0].find_armature()
    row["torn"], row["motion"] = _in_motion(meshes, rig, rest)
    rig.data.pose_position = "REST"
    bpy.context.view_layer.update()
    names = strongest(labeled_weights(meshes, rig, lambda bone: bone.name), len(rest))
    bones = [rig.data.bones[str(name)] for name in names]
    row["ends_right"] = min(_end_right(name, rest, areas, bones) for name in ends)
    row["joints_outside"] = joints_outside(meshes, rig)
    passed = row["ends_right"] >= LEAST_ENDS and row["joints_outside"] <= MOST_OUTSIDE
    passed = passed and row["torn"] <= MOST_TORN and row["motion"] > LEAST_MOTION
    figures = {key: round(float(value), 3) for key, value in row.items()}
    return {**figures, "plan_right": rig.lbo_match_review.kind == kind, "passed": bool(passed)}


def _load(path: Path, degrees: str) -> tuple[Any, list[Any]]:
    """The file's meshes at rest, upright and facing -Y, with no rig, under an empty."""
    bpy.ops.wm.read_homefile(use_empty=True)
    scenes = bpy.ops.import_scene
    {".obj": bpy.ops.wm.obj_import, ".fbx": scenes.fbx, ".glb": scenes.gltf}[path.suffix](
        filepath=str(path)
    )
    for armature in bpy.data.armatures:
        armature.pose_position = "REST"
    bpy.context.view_layer.update()
    imported = sorted(bpy.data.objects, key=lambda obj: obj.name)
    shown = (obj for obj in imported if obj.users_collection[0].name != "glTF_not_exported")
    meshes = [frozen(obj, "Part") for obj in shown if obj.type == "MESH"]
    bpy.data.batch_remove([*imported, *bpy.data.actions])
    root = bpy.data.objects.new("Target", None)
    bpy.context.scene.collection.objects.link(root)
    for obj in meshes:
        for axis, angle in zip("XZ", degrees.split(","), strict=True):
            obj.data.transform(Matrix.Rotation(np.radians(float(angle)), 4, axis))
        obj.vertex_groups.clear()
        obj.parent = root
    bpy.context.view_layer.update()
    return root, meshes


def _end_right(name: str, rest: np.ndarray, areas: np.ndarray, bones: list[Any]) -> float:
    """The share of this end that follows the right bones, on the right side."""
    directions, words = ENDS[name]
    middle, shares = (rest[:, 0].min() + rest[:, 0].max()) / 2, []

    def is_right(vertex: int) -> bool:
        bone, side = bones[vertex], r"Left|\.L$" if rest[vertex, 0] > middle else r"Right|\.R$"
        is_named = any(
            re.search(words, each.name.lower()) for each in (bone, *bone.parent_recursive)
        )
        return is_named and (name not in SIDED or bool(re.search(side, bone.name)))

    for axis, sign in directions:
        along = sign * rest[:, axis]
        chosen = np.flatnonzero(along > along.max() - 0.04 * np.ptp(along))
        shares.append(np.average(list(map(is_right, chosen)), weights=areas[chosen] + 1e-12))
    return float(min(shares))


def _in_motion(meshes: list[Any], rig: Any, rest: np.ndarray) -> tuple[float, float]:
    """The share of the edges' length that doubles; how far the skin moves, in body sizes."""
    starts = np.cumsum([0] + [len(obj.data.vertices) for obj in meshes])
    edges = ([edge.vertices[:] for edge in obj.data.edges] for obj in meshes)
    a, b = np.vstack([np.add(own, start) for own, start in zip(edges, starts, strict=False)]).T
    lengths, size, shapes = (
        np.linalg.norm(rest[a] - rest[b], axis=1),
        np.ptp(rest, axis=0).max(),
        [],
    )
    for frame in np.linspace(*rig.animation_data.action.frame_range, 7)[:-1]:
        bpy.context.scene.frame_set(round(frame))
        depsgraph = bpy.context.evaluated_depsgraph_get()
        shapes.append(points([obj.evaluated_get(depsgraph) for obj in meshes]))
    stretched = (np.linalg.norm(p[a] - p[b], axis=1) > 2 * lengths + 0.002 * size for p in shapes)
    centered = np.array([p - p.mean(axis=0) for p in shapes])
    motion = np.linalg.norm(centered - centered[0], axis=2).max() / size
    return max(np.average(each, weights=lengths) for each in stretched), motion
