"""What a character stands on. Z is up."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Bools, Floats, Ints
from .body_tree import BodyTree, Skin

SOLE_HEIGHT = 0.03  # Skin within this share of the source's height from its floor is a sole.
MOST_FOOT_VERTICES = 5000
FLAT = 0.12  # The step between a level foot's heel and toes, as a share of its length.
UPRIGHT = 0.7  # The cosine of the largest tilt that may be the map's mistake.


def floor_of(skin: Skin) -> float:
    return float(skin.vertices[skin.areas > 0, 2].min())


def foot_bones(skin: Skin) -> Bools:
    """(s,) the bones that move the soles."""
    soles = skin.weights[_some(_is_sole(skin))].toarray()
    return np.isin(np.arange(soles.shape[1]), soles.argmax(axis=1))


def stands_on_all_fours(tree: BodyTree, is_foot: Bools, target: Skin) -> bool:
    """It has four feet or more, and all are on its floor."""
    feet = tree.lineage[:, _ankles(tree, is_foot)]
    return feet.shape[1] >= 4 and bool((_is_sole(target) @ target.weights @ feet > 0).all())


def with_flat_feet(tree: BodyTree, turns: Floats, is_foot: Bools, target: Skin) -> Floats:
    """A foot whose heel and toes are level is not tilted, whatever the map says."""
    turns = turns.copy()
    for ankle in _ankles(tree, is_foot):
        foot = tree.lineage[:, ankle]
        points = target.vertices[target.weights @ foot.astype(float) > 0.5]
        if ankle == 0 or len(points) < 3 or turns[ankle, 2, 2] < UPRIGHT:
            continue
        along = points[:, :2] @ np.linalg.eigh(np.cov(points[:, :2].T))[1][:, 1]
        third = np.ptp(along) / 3
        ends = along <= along.min() + third, along >= along.max() - third
        if np.ptp([points[end, 2].min() for end in ends]) < FLAT * np.ptp(along):
            turns[foot] = Rotation.from_euler("z", yaw(turns[ankle])).as_matrix().T
    return turns


def yaw(turn: Floats) -> float:
    """The angle of the turn about the vertical that is nearest to a (3, 3) one."""
    (xx, xy), (yx, yy) = turn[:2, :2]
    return float(np.arctan2(xy - yx, xx + yy))


def lowest_sole(skin: Skin, is_foot: Bools, matrices: Floats) -> float:
    """The height of the feet's lowest point, under the bones' (s, 4, 4) `matrices`."""
    share = (skin.weights @ is_foot.astype(float)) * (skin.areas > 0)
    rows = np.flatnonzero(share >= share.max() / 2)
    feet = Skin.of(skin.vertices[rows], skin.faces[:0], skin.weights[rows])
    return float((feet.levers @ matrices[..., 2].ravel()).min())


def _some(chosen: Bools) -> Ints:
    rows = np.flatnonzero(chosen)
    return rows[:: 1 + len(rows) // MOST_FOOT_VERTICES]


def leg_tops(tree: BodyTree, is_foot: Bools) -> Ints:
    """The bones at which a branch with feet leaves one with more."""
    feet_below = is_foot.astype(int) @ tree.lineage
    above = feet_below[tree.parents] - is_foot[tree.parents]
    return np.flatnonzero((tree.parents >= 0) & (feet_below > 0) & (feet_below < above))


def _ankles(tree: BodyTree, is_foot: Bools) -> Ints:
    return np.flatnonzero(is_foot & ~np.append(is_foot, False)[tree.parents])


def _is_sole(skin: Skin) -> Bools:
    heights = np.where(skin.areas > 0, skin.vertices[:, 2] - floor_of(skin), np.nan)
    return heights <= SOLE_HEIGHT * np.nanmax(heights)
