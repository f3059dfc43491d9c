"""Skeletons as other artists and exporters build them. The core sees them without their names."""

from dataclasses import replace

import numpy as np
from lbo_match.animation.anatomy import read_anatomy
from lbo_match.animation.bone_pairing import pair_bones
from lbo_match.animation.bone_tree import bone_tree
from lbo_match.animation.rig import Rig
from lbo_match.demo.biped import SKELETON
from lbo_match.demo.biped_skeleton import PREFIX
from lbo_match.demo.skeleton import Skeleton, skinned
from rigged_bipeds import bones_of
from scipy.spatial.transform import Rotation

PERSON = replace(SKELETON, names=tuple(name.removeprefix(PREFIX) for name in SKELETON.names))
SIDES = ("Left", "Right")


def table(skeleton=PERSON):
    """For each bone's name, a list of its parent's name, its head and its tail."""
    rows = zip(skeleton.names, skeleton.parents, skeleton.heads, skeleton.tails, strict=True)
    return {
        name: [skeleton.names[parent] if parent >= 0 else None, head, tail]
        for name, parent, head, tail in rows
    }


def skeleton_of(bones):
    def depth(name):
        return 1 + depth(bones[name][0]) if name else 0

    names = sorted(bones, key=depth)
    parents = [names.index(bones[name][0]) if bones[name][0] else -1 for name in names]
    heads, tails = (np.array([bones[name][end] for name in names], float) for end in (1, 2))
    return Skeleton(tuple(names), np.array(parents), heads, tails, {})


def nameless(skeleton):
    flags = np.ones(len(skeleton.names), bool)
    return Rig(bones_of(skeleton), tuple(map(str, range(len(flags)))), flags, ~flags)


def anatomy_of(skeleton):
    return read_anatomy(bone_tree(nameless(skeleton)))


def partners(source, target):
    """For each paired bone of the target the source's, by their true names."""
    pairing = pair_bones(anatomy_of(source), anatomy_of(target))
    own, other = pairing.target.tree, pairing.source.tree
    return {
        target.names[own.bones[node]]: source.names[other.bones[partner]]
        for node, partner in enumerate(pairing.partners)
        if partner >= 0
    }


def placed(skeleton, degrees=0, scale=1):
    """Turned about Z, scaled, and moved aside."""
    turn = scale * Rotation.from_euler("z", degrees, degrees=True).as_matrix().T
    heads, tails = (each @ turn + (3, -2, 1) for each in (skeleton.heads, skeleton.tails))
    return replace(skeleton, heads=heads, tails=tails)


def posed(pose):
    matrices, each = SKELETON.pose_matrices(pose), np.eye(len(SKELETON.names))
    heads, tails = (skinned(ends, each, matrices) for ends in (SKELETON.heads, SKELETON.tails))
    return replace(PERSON, heads=heads, tails=tails)


def with_twist_bones(are_in_line):
    bones = table()
    for name in (side + part for side in SIDES for part in ("Arm", "ForeArm", "UpLeg", "Leg")):
        _, head, tail = bones[name]
        if are_in_line:
            next(row for row in bones.values() if row[0] == name)[0] = f"{name} twist"
            bones[name][2] = (head + tail) / 2
        bones[f"{name} twist"] = [name, (head + tail) / 2, tail]
    return skeleton_of(bones)


def under_a_root(*names):
    """Those bones of both sides hang from a bone on the floor, beside the hips."""
    bones = table() | {"root": [None, (0, 0, 0), (0, 0.3, 0)]}
    for name in "Hips", *(side + each for side in SIDES for each in names):
        bones[name][0] = "root"
    return skeleton_of(bones)


def with_skirt_and_braids():
    """Eight strands that reach the floor, and two that are longer than an arm."""
    bones = table()
    strands = [
        ("Hips", np.linspace((0.15 * x, 0.15 * y, 0.95), (0.4 * x, 0.4 * y, 0.05), 7))
        for x, y in ((np.sin(angle), np.cos(angle)) for angle in np.arange(8) * np.pi / 4)
    ]
    strands += [("Head", np.linspace((x, 0.05, 1.7), (2 * x, 0.2, 0.7), 9)) for x in (0.08, -0.08)]
    for number, (parent, joints) in enumerate(strands):
        for link in range(len(joints) - 1):
            above = f"strand {number} {link - 1}" if link else parent
            bones[f"strand {number} {link}"] = [above, *joints[link : link + 2]]
    return skeleton_of(bones)


def without(*words):
    """Their children go to their parents."""
    bones = table()
    for name in [each for each in bones if any(word in each for word in words)]:
        parent = bones.pop(name)[0]
        for row in (each for each in bones.values() if each[0] == name):
            row[0] = parent
    return skeleton_of(bones)
