"""How near weights and joints are to the artist's. Nothing here uses LBO Match's own code."""

from typing import Any

import numpy as np

from .character_cases import CharacterCase, Weights, labeled_weights, points
from .character_methods import Weighted
from .character_parts import FINGERS, finger, joints, part, skull

Row = dict[str, float]

FAILED_ABOVE = 0.05  # Of the area, on a wrong limb.
TRUSTED_FROM = 0.5


def measure(case: CharacterCase, result: Weighted) -> Row:
    armature, areas = result.armature or case.armature, case.areas
    parts = labeled_weights(result.meshes, armature, part)
    shared = sum(np.minimum(true, parts.get(name, 0)) for name, true in case.true_parts.items())
    limb, true_limb = (_limbs(table, len(areas)) for table in (parts, case.true_parts))
    row = {
        "misplaced": 1 - areas @ shared,
        "wrong_limb": areas @ ((limb != true_limb) & (limb != "torso") & (true_limb != "torso")),
    }
    if _both_have_all_fingers(case, armature):
        found = strongest(labeled_weights(result.meshes, armature, finger), len(areas))
        true = strongest(case.true_fingers, len(areas))
        row["fingers_right"] = np.average(found == true, weights=areas * (true != ""))
    if (is_skull := case.true_skull.get("skull", 0 * areas) > 0.95).any():
        found = labeled_weights(result.meshes, armature, skull).get("skull", 0 * areas)
        row["head_rigid"] = np.average(found > 0.9, weights=areas * is_skull)
    if result.armature:
        at = joints(result.armature)
        misses = [(at[name] - true).length for name, true in case.true_joints.items() if name in at]
        row["joints_outside"] = joints_outside(result.meshes, result.armature)
        row["joint_error"] = 100 * np.mean(misses) / case.size
    if result.confidence is not None:
        row["confidence"] = result.confidence
    if result.match_seconds is not None:
        row["match_seconds"] = result.match_seconds
    return row


def summarize(rows: list[Row]) -> Row:
    failed = np.array([row["wrong_limb"] > FAILED_ABOVE for row in rows])
    seconds = np.median([row["seconds"] for row in rows])
    summary = {"pairs": len(rows), "failed": failed.mean(), "seconds": seconds}
    if "match_seconds" in rows[0]:
        summary["match_seconds"] = np.median([row["match_seconds"] for row in rows])
    for key in "misplaced", "fingers_right", "head_rigid", "joint_error", "joints_outside":
        if values := [row[key] for row in rows if key in row]:
            summary[key] = np.mean(values)
    if "confidence" in rows[0]:
        trusted = np.array([row["confidence"] >= TRUSTED_FROM for row in rows])
        summary["silent_failures"] = (failed & trusted).mean()
        summary["false_alarms"] = (~failed & ~trusted).mean()
    return summary


def joints_outside(meshes: list[Any], rig: Any) -> float:
    """The share of the bones with a parent and skin, from whose heads over 8 of 26 rays escape."""
    from mathutils import Vector
    from mathutils.bvhtree import BVHTree

    starts = np.cumsum([0] + [len(obj.data.vertices) for obj in meshes]).tolist()
    owned = (
        (start, face)
        for obj, start in zip(meshes, starts, strict=False)
        for face in obj.data.polygons
    )
    faces = [[start + vertex for vertex in face.vertices] for start, face in owned]
    tree = BVHTree.FromPolygons(points(meshes).tolist(), faces)
    rays = [
        Vector(way) - Vector((0.99, 0.98, 0.97)) for way in np.ndindex(3, 3, 3) if way != (1, 1, 1)
    ]
    bones = [
        bone for bone in rig.data.bones if bone.parent and bone.name in meshes[0].vertex_groups
    ]
    heads = [rig.matrix_world @ bone.head_local for bone in bones]
    return float(
        np.mean([sum(tree.ray_cast(head, ray)[0] is None for ray in rays) > 8 for head in heads])
    )


def _both_have_all_fingers(case: CharacterCase, armature: Any) -> bool:
    source = {finger(bone) for bone in armature.data.bones}
    target = {name for name, weights in case.true_fingers.items() if weights.any()}
    return min(len(source - {""}), len(target - {""})) == 2 * len(FINGERS)


def _limbs(parts: Weights, count: int) -> np.ndarray:
    return np.array([" ".join(name.split()[:2]) for name in strongest(parts, count)])


def strongest(table: Weights, count: int) -> np.ndarray:
    names = np.array(["", *table])
    return names[np.array([np.full(count, 1e-6), *table.values()]).argmax(axis=0)]
