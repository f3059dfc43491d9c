"""The target in the source's reference pose. Both face -Y, with Z up."""

from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, dot, length, normalized
from ..rigging.bones import about_pivots, moved, swings
from .anatomy import Anatomy
from .bone_pairing import Pairing
from .bone_tree import BoneTree
from .hand_bones import find_hand

OWN_STANCE = np.cos(np.radians(30))  # An animal whose legs stand out by more keeps them so.
BENT = np.sin(np.radians([15, 40]))  # Between these, a limb's bend comes to show its hinge.
AHEAD = np.array([0, -1.0, 0])


def neutral_pose(pairing: Pairing, are_modeled: bool) -> Floats:
    """(s, 4, 4) for the target's nodes. Its limbs point as the source's do.

    If both rest poses `are_modeled`, it keeps the carriage of its own trunk, and its feet flat.
    """
    source, target, tree = pairing.source, pairing.target, pairing.target.tree
    turns = np.tile(np.eye(3), (len(tree), 1, 1))

    def turn(node: int, rotation: Floats) -> None:
        turns[tree.lineage[:, node]] = turns[tree.lineage[:, node]] @ rotation

    def aim(own: list[int], other: list[int]) -> None:
        for (node, end), ends in zip(pairwise(own), pairwise(other), strict=False):
            turn(node, _swing(_span(tree, node, end) @ turns[node], _span(source.tree, *ends)))

    if not are_modeled and target.legs:
        for node, lines in zip(
            (target.root, target.trunk.spine[-1]),
            zip(*map(_girdles, (target, source)), strict=True),
            strict=True,
        ):
            turn(node, _alike(lines[0] @ turns[node], lines[1]))
    for own, other in pairing.legs + pairing.arms if target.legs else ():
        is_leg, end = (own, other) in pairing.legs, own.joints[-1]
        chords = [
            _span(t, limb.joints[0], limb.joints[-1])
            for t, limb in ((tree, own), (source.tree, other))
        ]
        if (
            is_leg
            and are_modeled
            and not target.is_upright
            and dot(*map(normalized, chords)) < OWN_STANCE
        ):
            continue
        aim(own.joints[:2], other.joints[:2])
        if len(own.joints) > 2:
            spans = np.diff(tree.heads[own.joints[:3]], axis=0) @ turns[own.joints[0]]
            turn(own.joints[0], _twist(spans, np.diff(source.tree.heads[other.joints[:3]], axis=0)))
        aim(own.joints, other.joints)
        if is_leg and are_modeled:
            turn(end, turns[end].T)
        elif is_leg or not (target.is_upright and source.is_upright):
            aim([end, *own.beyond], [other.joints[-1], *other.beyond])
        else:
            hand, model = find_hand(tree, end), find_hand(source.tree, other.joints[-1])
            axes = hand.axes(tree), model.axes(source.tree)
            if axes[0] is not None and axes[1] is not None:
                rotation = _alike(axes[0] @ turns[end], axes[1])
                for palm in hand.palms:
                    turn(palm, rotation)
            for digit in hand.thumb[1:], *hand.fingers:
                if digit and pairing.partners[digit[0]] >= 0:
                    aim(digit, source.tree.path(pairing.partners[digit[0]]))
    if are_modeled and len(target.legs) == 2:
        # Its legs now stand otherwise, so the trunk is pitched to leave all on the floor.
        ends = [own.joints[-1] for own, _ in pairing.legs]
        rises = moved(tree.heads[ends], chained(tree, turns)[ends])[:, 2] - tree.heads[ends, 2]
        along = np.subtract(*tree.heads[[pair[0].joints[0] for pair in target.legs], 1])
        pitch = _about(np.eye(3)[0], np.arctan2(rises[2:].mean() - rises[:2].mean(), along))
        turn(0, pitch)
        for own, _ in pairing.legs:
            turn(own.joints[0], pitch.T)
    return chained(tree, turns)


def chained(tree: BoneTree, turns: Floats) -> Floats:
    """(..., s, 4, 4) for the nodes' `turns` (..., s, 3, 3), with each on its parent's joint."""
    heads = np.broadcast_to(tree.heads, turns.shape[:-1]).copy()
    for node, parent in list(enumerate(tree.parents))[1:]:
        heads[..., node, :] = (
            heads[..., parent, :] + _span(tree, parent, node) @ turns[..., parent, :, :]
        )
    return about_pivots(turns, tree.heads, heads)


def _span(tree: BoneTree, start: int, end: int) -> Floats:
    return tree.heads[end] - tree.heads[start]


def _swing(before: Floats, after: Floats) -> Floats:
    return swings(before[None], after[None])[0] if before.any() and after.any() else np.eye(3)


def _alike(before: Floats, after: Floats) -> Floats:
    """(3, 3) turns the first of two directions (2, 3) as wanted, and the second toward that."""
    swing, axis = _swing(before[0], after[0]), normalized(after[0])
    return swing @ _about(axis, _angle(axis, before[1] @ swing, after[1]))


def _twist(own: Floats, other: Floats) -> Floats:
    """(3, 3) about an upper bone, for two limbs (2, 3) to fold about one axis.

    A straight one does not show its hinge, which is then taken to let it fold ahead or back.
    """
    axis, hinges, bends = normalized(other[0]), [], []
    for upper, lower in map(normalized, (own, other)):
        bends.append(float(np.interp(length(np.cross(upper, lower)), BENT, (0, 1))))
        hinges.append(np.cross(upper, lower if bends[-1] else AHEAD))
    angle = (_angle(axis, *hinges) + np.pi / 2) % np.pi - np.pi / 2
    return _about(axis, max(bends) * angle)


def _angle(axis: Floats, before: Floats, after: Floats) -> float:
    before, after = np.cross(axis, before), np.cross(axis, after)
    return float(np.arctan2(np.cross(before, after) @ axis, before @ after))


def _about(axis: Floats, angle: float) -> Floats:
    return Rotation.from_rotvec(-angle * axis).as_matrix()


def _girdles(anatomy: Anatomy) -> list[Floats]:
    """For hips and shoulders, (2, 3) the line across them, and that along the trunk."""
    front = anatomy.legs[-1] if len(anatomy.legs) > 1 or not anatomy.arms else anatomy.arms[0]
    # A collarbone may shrug, and so tells less at its outer end.
    hips, shoulders = (
        anatomy.tree.heads[[(limb.collar or limb.joints)[0] for limb in pair]]
        + anatomy.tree.heads[[limb.joints[0] for limb in pair]]
        for pair in (anatomy.legs[0], front)
    )
    along = (shoulders - hips).sum(axis=0)
    return [np.array([left - right, along]) for left, right in (hips, shoulders)]
