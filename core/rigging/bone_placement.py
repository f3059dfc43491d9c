"""A whole armature from its joints: tails, rolls, and the controls that move no skin."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, group_sums, length, normalized
from ..geometry.rotations import nearest_rotation, transformed
from .body_tree import BodyTree
from .bone_motions import Motions
from .bones import STRAIGHT, Bones, frames_toward, limb_bend, lineage, moved, swings

LIMB = 5.0  # A bone this many times as long as its skin's middle spread shows the pose by itself.
TIE_BREAK = 0.01  # Among bones that meet at a control, favors the one that starts there.
ROOT_HEIGHT = 0.25  # Below this share of the trunk's height, a parent of the body is its root.


@dataclass(frozen=True, eq=False)
class BodyPose:
    """For each bone of a `BodyTree`: its head, its turn, and its scale along and across itself.

    `turns` take the source's bone onto this one. `postures` are the part of that which is a
    difference of pose: a flat foot, say, has a flatter bone without being tilted.
    """

    heads: Floats  # (s, 3)
    turns: Floats  # (s, 3, 3)
    postures: Floats  # (s, 3, 3)
    along: Floats  # (s,)
    across: Floats  # (s,)


def body_pose(tree: BodyTree, joints: Floats, motions: Motions, is_foot: Bools) -> BodyPose:
    """Swing each bone that ends at a joint onto it. Its roll stays that of its skin's turn."""
    armature = tree.armature
    turns, stretches = motions.turns, motions.matrices[:, :3, :3]
    heads, tails = joints[tree.ends.T]
    spans = (armature.tails - armature.heads)[tree.members]
    turned = transformed(spans, turns)
    lengths = length(transformed(spans, stretches))
    free = normalized(turned) * lengths[:, None]
    fitted = np.where((length(tails - heads) > 0)[:, None], tails - heads, free)
    across = motions.scales
    along = np.maximum(length(fitted) / length(spans), 0.01 * np.median(across))
    swung = turns @ swings(turned, fitted)
    is_limb = (length(spans) > LIMB * motions.spreads[:, 1]) & ~is_foot
    for on_bone, turn in _hinge_turns(tree, joints, turns):
        swung[on_bone], is_limb[on_bone] = turn, True
    return BodyPose(heads, swung, np.where(is_limb[:, None, None], swung, turns), along, across)


def _hinge_turns(tree: BodyTree, joints: Floats, turns: Floats) -> Iterator[tuple[Bools, Floats]]:
    """The bones along each half of an IK chain, and the turn that keeps its hinge's axis."""
    armature = tree.armature
    on_line = armature.distances(tree.heads) < armature.tolerance
    on_line &= armature.distances(armature.tails[tree.members]) < armature.tolerance
    for chain in armature.chains:
        ends = [armature.ends[chain.upper, 0], *armature.ends[chain.lower]]
        limbs = np.array([armature.points[ends], joints[ends]])
        if not min(length(limb_bend(limbs[1])), length(limb_bend(limbs[0]))) > STRAIGHT:
            continue
        hinges = np.cross(limbs[:, 1] - limbs[:, 0], limbs[:, 2] - limbs[:, 1])
        if hinges[0] @ turns[(tree.ends[:, 0] == ends[0]).argmax()] @ hinges[1] > 0:
            for half, bone in enumerate(chain[:2]):
                before, after = frames_toward(limbs[:, half], limbs[:, half + 1], hinges)
                yield on_line[:, bone], before.T @ after


def place_bones(tree: BodyTree, pose: BodyPose, ground: Floats, floor: float) -> Bones:
    """`ground` (4, 4) moves the controls that stand under the body, on the source's `floor`."""
    armature = tree.armature
    spans = armature.tails - armature.heads
    carriers = _carriers(tree)
    turns = nearest_rotation((carriers @ pose.turns.reshape(-1, 9)).reshape(-1, 3, 3))
    scales = carriers @ pose.along
    heads = _carried(tree, pose, carriers)

    grounded = armature.heads[:, 2] - floor < ROOT_HEIGHT * (tree.heads[0, 2] - floor)
    grounded &= _is_over_most(tree) & ~np.isin(armature.ends[:, 0], tree.ends)
    heads[grounded] = moved(armature.heads[grounded], ground)
    scales[grounded] = length(ground[0, :3])
    turns[grounded] = ground[:3, :3] / length(ground[0, :3])
    for bone in armature.leaders:
        if bone not in tree.members:
            turns[bone] = turns[_last_leader(armature, bone)]

    points = np.full(armature.points.shape, np.nan)
    points[tree.ends[:, 0]] = pose.heads
    for chain in armature.chains:
        ends = [armature.ends[chain.upper, 0], *armature.ends[chain.lower]]
        if chain.pole >= 0 and not np.isnan(points[ends]).any():
            limb = _limb_motion(armature.points[ends], points[ends], turns[chain.upper])
            way = armature.heads[chain.pole] - armature.points[ends[1]]
            points[armature.ends[chain.pole, 0]] = points[ends[1]] + way @ limb
    # The first bone to reach a point settles it, so that ends that met still meet.
    for bone in dict.fromkeys([*tree.members, *np.flatnonzero(grounded), *range(len(armature))]):
        head, tail = armature.ends[bone]
        if np.isnan(points[head, 0]):
            points[head] = heads[bone]
        if np.isnan(points[tail, 0]):
            points[tail] = points[head] + scales[bone] * spans[bone] @ turns[bone]

    heads, tails = points[armature.ends.T]
    turned = transformed(spans, turns)
    shortest = 0.01 * np.median(scales)
    is_short = length(tails - heads) < shortest * armature.lengths
    tails[is_short] = (heads + shortest * turned)[is_short]
    frames = armature.frames @ turns @ swings(turned, tails - heads)
    return replace(armature, heads=heads, tails=tails, frames=frames)


def _carriers(tree: BodyTree) -> sparse.csr_array:
    """(b, s) the body's bones that each bone rides on: the nearest, and its equals."""
    armature = tree.armature
    cost = armature.distances(armature.heads, tree.members)
    cost[armature.parents[:, None] == tree.members] /= 2
    cost += TIE_BREAK * length(armature.heads[:, None] - tree.heads)
    cost += TIE_BREAK / 2 * armature.distances(armature.tails, tree.members)
    carriers = cost <= cost.min(axis=1, keepdims=True) + TIE_BREAK * armature.tolerance
    carriers[tree.members] = np.eye(len(tree))
    return sparse.csr_array(carriers / carriers.sum(axis=1, keepdims=True))


def _carried(tree: BodyTree, pose: BodyPose, carriers: sparse.csr_array) -> Floats:
    """(b, 3) where its `carriers` (b, s) take each head of the armature."""
    table, frames = carriers.tocoo(), tree.armature.frames[tree.members]
    scales = np.column_stack([pose.across, pose.along, pose.across])
    linear = frames.swapaxes(1, 2) * scales[:, None] @ frames @ pose.turns
    ways = transformed(tree.armature.heads[table.row] - tree.heads[table.col], linear[table.col])
    places = pose.heads[table.col] + ways
    return group_sums(table.row, table.data[:, None] * places, len(tree.armature))


def _is_over_most(tree: BodyTree) -> Bools:
    """(b,) whether a bone is an ancestor of half of the skin."""
    return tree.areas @ lineage(tree.armature.parents)[tree.members] > tree.areas.sum() / 2


def _last_leader(armature: Bones, bone: int) -> int:
    seen = [bone]
    while (leader := armature.leaders.get(seen[-1], bone)) not in seen:
        seen.append(leader)
    return seen[-1]


def _limb_motion(source: Floats, target: Floats, turn: Floats) -> Floats:
    """(3, 3) takes the plane in which three joints bend to the target's, at the limb's scale."""
    scale = length(np.diff(target, axis=0)).sum() / length(np.diff(source, axis=0)).sum()
    bends = np.array([limb_bend(source), limb_bend(target)])
    if length(bends).min() < STRAIGHT:
        return scale * turn
    limbs = np.array([source, target])
    before, after = frames_toward(limbs[:, 0], limbs[:, 2], bends)
    return scale * before.T @ after
