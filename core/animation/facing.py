"""Which way a skeleton faces. Each sign of it has a vote from -1 to 1."""

import numpy as np

from ..arrays import Bools, Floats, length
from ..rigging.bones import limb_bend
from ..transfer.side_names import named_side
from .bone_tree import BoneTree
from .limb_joints import hinged_limb

CONVENTION, NAMES, TOES = 0.8, 1.2, 2.0  # The weights of those votes. Any other has 1.
BENT = 0.02  # A knee's or an elbow's `limb_bend` that counts in full.

Pairs = list[tuple[int, int]]


def common_votes(tree: BoneTree, pairs: Pairs, ahead: Floats) -> float:
    """For the unit direction `ahead`: Blender's characters face -Y, and names may tell sides."""
    left = np.cross((0, 0, 1), ahead)
    sides = [
        np.sign((tree.centers[a] - tree.centers[b]) @ left) * named_side(tree.names[a])
        for a, b in pairs
    ]
    return float(-CONVENTION * ahead[1] + NAMES * np.mean(sides or [0]))


def upright_votes(tree: BoneTree, legs: Pairs, arms: Pairs, ahead: Floats) -> float:
    """Toes and knees point ahead, and elbows back."""
    total = 0.0
    for sign, pairs in (1, legs), (-1, arms):
        for limb in (hinged_limb(tree, top, sign > 0) for pair in pairs for top in pair):
            if len(limb.joints) == 3:
                bend = float(limb_bend(tree.heads[limb.joints]) @ ahead)
                total += sign * np.clip(bend / BENT, -1, 1) / 2
            if sign > 0:
                foot = [limb.joints[-1], *limb.beyond] if limb.beyond else limb.joints[-2:-1]
                way = tree.centers[foot].mean(axis=0) - tree.heads[limb.joints[-1]]
                total += TOES * np.clip(20 * way @ ahead / tree.reach(limb.path[0]), -1, 1) / 2
    return total


def level_votes(tree: BoneTree, legs: Pairs, is_axial: Bools, ahead: Floats) -> float:
    """The head end is the higher and the thicker, toes point to it, and the root is at the rump."""
    tops = [top for pair in legs for top in pair]
    along = tree.heads @ ahead
    axis = np.flatnonzero(is_axial & tree.lineage[:, tree.meeting(tops or [0])])
    ends = [axis[pick(along[axis])] for pick in (np.argmax, np.argmin)]
    front, back = (tree.parents[end] if tree.is_end[end] else end for end in ends)
    total = np.clip(5 * (tree.heads[ends[0], 2] - tree.heads[ends[1], 2]) / tree.size, -1, 1)
    if tree.girths[[front, back]].all():
        total += np.clip(np.log(tree.girths[front] / tree.girths[back]), -1, 1)
    total /= 1 + (len(legs) > 2)  # A spider's rump is the higher and the thicker.
    for top in tops:
        toe = np.diff(tree.heads[tree.path(top)[-2:]], axis=0)[0]
        total += np.clip(2 * toe @ ahead / length(toe), -1, 1) / len(tops)
    if len(legs) == 2:
        total += np.clip(10 * (along[tops].mean() - along[tree.meeting(tops)]) / tree.size, -1, 1)
    return float(total)
