"""How near weights and joints are to the artist's. Nothing here uses LBO Match's own code."""

import numpy as np

from .character_cases import CharacterCase, Weights, labeled_weights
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
    if _both_have_all_fingers(case):
        found = _strongest(labeled_weights(result.meshes, armature, finger), len(areas))
        true = _strongest(case.true_fingers, len(areas))
        row["fingers_right"] = np.average(found == true, weights=areas * (true != ""))
    if (is_skull := case.true_skull.get("skull", 0 * areas) > 0.95).any():
        found = labeled_weights(result.meshes, armature, skull).get("skull", 0 * areas)
        row["head_rigid"] = np.average(found > 0.9, weights=areas * is_skull)
    if result.armature:
        at = joints(result.armature)
        misses = [(at[name] - true).length for name, true in case.true_joints.items() if name in at]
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
    for key in "misplaced", "fingers_right", "head_rigid", "joint_error":
        if values := [row[key] for row in rows if key in row]:
            summary[key] = np.mean(values)
    if "confidence" in rows[0]:
        trusted = np.array([row["confidence"] >= TRUSTED_FROM for row in rows])
        summary["silent_failures"] = (failed & trusted).mean()
        summary["false_alarms"] = (~failed & ~trusted).mean()
    return summary


def _both_have_all_fingers(case: CharacterCase) -> bool:
    source = {finger(bone) for bone in case.armature.data.bones}
    target = {name for name, weights in case.true_fingers.items() if weights.any()}
    return min(len(source - {""}), len(target - {""})) == 2 * len(FINGERS)


def _limbs(parts: Weights, count: int) -> np.ndarray:
    return np.array([" ".join(name.split()[:2]) for name in _strongest(parts, count)])


def _strongest(table: Weights, count: int) -> np.ndarray:
    names = np.array(["", *table])
    return names[np.array([np.full(count, 1e-6), *table.values()]).argmax(axis=0)]
