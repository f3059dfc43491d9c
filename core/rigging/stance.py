"""The target in the source's rest pose, standing on its own ground. Z is up."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from ..arrays import Bools, Floats, Ints, length
from ..geometry.rotations import transformed
from .body_tree import BodyTree, Skin
from .bone_placement import BodyPose
from .bones import affine, moved

SOLE_HEIGHT = 0.03  # Skin within this share of the source's height from its floor is a sole.
FOOT_DIRECTIONS, MOST_FOOT_VERTICES = 100, 5000
FLAT = 0.04  # The gap under the heel or toes of a standing foot, as a share of its length.
UPRIGHT = 0.7  # The cosine of the largest tilt that may be the map's mistake.
# An object's own heading and origin are meant, if the body is about where they say.
SNAP_HEADING = np.radians(20)
SNAP_NEAR = 0.05  # As a share of the body's size.
SNAP_AIRBORNE, SNAP_AHEAD = 0.15, 0.4  # A pose may have leapt up, or on, from its origin.


@dataclass(frozen=True, eq=False)
class Feet:
    """(k, 3) `points` of the skin on which a character stands, with their (k, s) `weights`."""

    points: Floats
    weights: sparse.csr_array

    def lowest(self, matrices: Floats) -> Floats:
        """(...,) the height of the lowest point, under the bones' (..., s, 4, 4) `matrices`."""
        table = self.weights.tocoo()
        lever = np.column_stack([self.points, np.ones(len(self.points))])[table.row]
        parts = (matrices[..., 2][..., table.col, :] * lever).sum(axis=-1) * table.data
        return np.add.reduceat(parts, self.weights.indptr[:-1], axis=-1).min(axis=-1)


@dataclass(frozen=True, eq=False)
class Stance:
    """`ground` (4, 4) takes the source's world to the target's, at the scale of their legs.

    `unposing` (s, 4, 4) moves each of the body's bones rigidly from the target as it is to `pose`.
    """

    ground: Floats
    floor: float  # The source's.
    unposing: Floats
    pose: BodyPose
    source_feet: Feet
    target_feet: Feet  # On the target as it is.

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
) -> Stance:
    """`origin` (3,) is that of the source's armature, and `place` (4, 4) the target's matrix.

    `side` (3,) is the direction to the source's left or right.
    """
    heading = _heading(np.tensordot(tree.areas, pose.postures, 1), place)
    heights = source.vertices[source.areas > 0, 2]
    floor, is_foot = heights.min(), np.zeros(len(tree), bool)
    soles = (source.vertices[:, 2] <= floor + SOLE_HEIGHT * np.ptp(heights)) & (source.areas > 0)
    is_foot[source.weights[_some(soles)].toarray().argmax(axis=1)] = True
    target_floor = target.vertices[target.areas > 0, 2].min()

    postures = _with_flat_feet(tree, pose.postures, is_foot, target, target_floor)
    turns = postures.swapaxes(1, 2) @ heading
    heads = np.zeros_like(pose.heads)
    for bone, parent in list(enumerate(tree.parents))[1:]:
        heads[bone] = heads[parent] + (pose.heads[bone] - pose.heads[parent]) @ turns[parent]
    unposing = affine(turns, heads - transformed(pose.heads, turns))

    source_feet, target_feet = _feet(source, is_foot), _feet(target, is_foot)
    drop = float(target_feet.lowest(unposing))
    hips = _leg_tops(tree, is_foot)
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
    return Stance(ground, float(floor), unposing, neutral, source_feet, target_feet)


def _heading(mean_turn: Floats, place: Floats) -> Floats:
    """(3, 3) the turn about the vertical from the source to the target."""
    angle = _yaw(mean_turn)
    for axis in np.arctan2(place[0, 1], place[0, 0]), 0:
        off = (angle - axis + np.pi / 4) % (np.pi / 2) - np.pi / 4
        if abs(off) < SNAP_HEADING:
            angle -= off
            break
    return Rotation.from_euler("z", angle).as_matrix().T


def _yaw(turn: Floats) -> float:
    (xx, xy), (yx, yy) = turn[:2, :2]
    return float(np.arctan2(xy - yx, xx + yy))


def _with_flat_feet(
    tree: BodyTree, postures: Floats, is_foot: Bools, target: Skin, floor: float
) -> Floats:
    """A foot that stands on the floor with heel and toes is not tilted, whatever the map says."""
    postures = postures.copy()
    for ankle in np.flatnonzero(is_foot & ~np.append(is_foot, False)[tree.parents]):
        foot = tree.lineage[:, ankle]
        points = target.vertices[target.weights @ foot.astype(float) > 0.5]
        if ankle == 0 or len(points) < 3 or postures[ankle, 2, 2] < UPRIGHT:
            continue
        along = points[:, :2] @ np.linalg.eigh(np.cov(points[:, :2].T))[1][:, 1]
        third = np.ptp(along) / 3
        ends = along <= along.min() + third, along >= along.max() - third
        if max(points[end, 2].min() for end in ends) - floor < FLAT * np.ptp(along):
            postures[foot] = Rotation.from_euler("z", _yaw(postures[ankle])).as_matrix().T
    return postures


def _snapped(base: Floats, origin: Floats, side: Floats, size: float) -> Floats:
    """The target's own `origin`, in whichever of height and place it can be the body's."""
    off = (origin - base) / size
    is_beside = abs(off @ side) < SNAP_NEAR and length(off[:2]) < SNAP_AHEAD
    is_level = -SNAP_AIRBORNE < off[2] < SNAP_NEAR
    return np.where([is_beside, is_beside, is_level], origin, base)


def _feet(skin: Skin, is_foot: Bools) -> Feet:
    """The outermost vertices of each foot's skin, in many directions."""
    share = (skin.weights @ is_foot.astype(float)) * (skin.areas > 0)
    rows = _some(share >= share.max() / 2)
    strongest = skin.weights[rows].toarray().argmax(axis=1)
    directions = np.random.default_rng(0).normal(size=(3, FOOT_DIRECTIONS))
    directions[:, 0] = 0, 0, -1
    groups = (rows[strongest == bone] for bone in np.unique(strongest))
    rows = np.unique([own[(skin.vertices[own] @ directions).argmax(axis=0)] for own in groups])
    return Feet(skin.vertices[rows], skin.weights[rows])


def _some(chosen: Bools) -> Ints:
    rows = np.flatnonzero(chosen)
    return rows[:: 1 + len(rows) // MOST_FOOT_VERTICES]


def _leg_tops(tree: BodyTree, is_foot: Bools) -> Ints:
    """The bones at which a branch with feet leaves one with more."""
    feet_below = is_foot.astype(int) @ tree.lineage
    above = feet_below[tree.parents] - is_foot[tree.parents]
    return np.flatnonzero((tree.parents >= 0) & (feet_below > 0) & (feet_below < above))
