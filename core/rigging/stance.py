"""The target in the source's rest pose, standing on its own ground. Z is up."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Bools, Floats, length
from .body_tree import BodyTree, Skin
from .bone_motions import APPENDAGE
from .bone_placement import BodyPose
from .bones import about_pivots, affine, moved
from .feet import (
    SOLE_HEIGHT,
    UPRIGHT,
    floor_of,
    foot_bones,
    leg_tops,
    lowest_sole,
    stands_on_all_fours,
    yaw,
)

# An object's own heading and origin are meant, if the body is about where they say.
SNAP_HEADING = np.radians(20)
SNAP_NEAR = 0.05  # As a share of the body's size.
SNAP_AIRBORNE, SNAP_AHEAD = 0.15, 0.4  # A pose may have leapt up, or on, from its origin.


@dataclass(frozen=True, eq=False)
class Stance:
    """`ground` (4, 4) takes the source's world to the target's, at the scale of their legs.

    `unposing` (s, 4, 4) moves each of the body's bones rigidly from the target as it is to `pose`.
    """

    ground: Floats
    floor: float  # The source's.
    unposing: Floats
    pose: BodyPose

    @property
    def scale(self) -> float:
        return float(length(self.ground[0, :3]))


def find_stance(
    tree: BodyTree,
    pose: BodyPose,
    source: Skin,
    target: Skin,
    origin: Floats,
    place: Floats,
    side: Floats,
    is_axial: Bools | None,
) -> Stance:
    """`origin` (3,) is that of the source's armature, and `place` (4, 4) the target's matrix.

    `side` (3,) is the direction to the source's left or right. If the target is of another build
    and its two sides are alike, `is_axial` (s,) marks the bones in the middle. Standing, it then
    keeps the carriage of its spine, neck and tail, and an animal the stance of its legs too.
    """
    heading = _heading(np.tensordot(tree.areas, pose.postures, 1), place)
    floor, target_floor, is_foot = floor_of(source), floor_of(target), foot_bones(source)
    postures = pose.postures.copy()
    if is_axial is not None:
        on_all_fours = stands_on_all_fours(tree, is_foot, target)
        if on_all_fours:
            postures[is_foot @ tree.lineage] = heading
        if on_all_fours or postures[0, 2, 2] > UPRIGHT:
            is_small = tree.areas @ tree.lineage < APPENDAGE * tree.areas.sum()
            is_kept = is_axial.copy()
            for bone in np.flatnonzero(is_small):  # Ears go as the head does.
                is_kept[bone] |= is_kept[tree.parents[bone]]
            postures[is_kept] = postures[0]
    turns = postures.swapaxes(1, 2) @ heading
    heads = np.zeros_like(pose.heads)
    for bone, parent in list(enumerate(tree.parents))[1:]:
        heads[bone] = heads[parent] + (pose.heads[bone] - pose.heads[parent]) @ turns[parent]
    unposing = about_pivots(turns, pose.heads, heads)

    drop = lowest_sole(target, is_foot, unposing)
    hips = leg_tops(tree, is_foot)
    legs = (heads[hips, 2] - drop).sum(), (tree.heads[hips, 2] - floor).sum()
    has_legs = legs[0] > 0 and legs[1] > 2 * SOLE_HEIGHT * source.size
    scale = legs[0] / legs[1] if has_legs else np.average(pose.across, weights=tree.areas)

    to_trunk = scale * (tree.heads[0] - origin) @ heading
    base = pose.heads[0] - to_trunk
    base[2] = target_floor + scale * (origin[2] - floor)
    base = _snapped(base, place[3, :3], side @ heading, target.size)
    ground = affine(scale * heading, base - scale * origin @ heading)

    shift = np.append((base + to_trunk)[:2], scale * floor + ground[3, 2] - drop)
    unposing[:, 3, :3] += shift
    upright = np.broadcast_to(heading, turns.shape)
    neutral = replace(
        pose, heads=moved(pose.heads, unposing), turns=pose.turns @ turns, postures=upright
    )
    return Stance(ground, floor, unposing, neutral)


def _heading(mean_turn: Floats, place: Floats) -> Floats:
    """(3, 3) the turn about the vertical from the source to the target."""
    angle = yaw(mean_turn)
    for axis in np.arctan2(place[0, 1], place[0, 0]), 0:
        off = (angle - axis + np.pi / 4) % (np.pi / 2) - np.pi / 4
        if abs(off) < SNAP_HEADING:
            angle -= off
            break
    return Rotation.from_euler("z", angle).as_matrix().T


def _snapped(base: Floats, origin: Floats, side: Floats, size: float) -> Floats:
    """The target's own `origin`, in whichever of height and place it can be the body's."""
    off = (origin - base) / size
    is_beside = abs(off @ side) < SNAP_NEAR and length(off[:2]) < SNAP_AHEAD
    is_level = -SNAP_AIRBORNE < off[2] < SNAP_NEAR
    return np.where([is_beside, is_beside, is_level], origin, base)
