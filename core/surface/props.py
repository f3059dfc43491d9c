"""Telling what a character carries from its limbs. A sword would make one arm twice as long."""

import numpy as np

from ..arrays import Bools, Floats, Ints, group_totals, group_variances
from ..geometry.symmetry import mirror_gaps

LARGEST_PROP = 0.15  # Of the area.
MIRROR_REACH = 0.03
SYMMETRIC_SHARE = 0.85  # Of the area has a mirror image, if the pose is symmetric.
# A rod's standard deviation: at least along it, and at most across. A forearm is stouter.
ROD_LENGTH, ROD_WIDTH = 0.08, 0.015
TWIN_RATIO = 1.1  # Pieces this alike in area may be one limb's two sides.


def find_props(points: Floats, piece: Ints, areas: Floats) -> Bools:
    """For each piece, whether it is a prop, from samples `points` (s, 3) on the pieces `piece`.

    In a symmetric pose a prop has no mirror image; in any other, it is a rod. A limb can be either,
    but it has a twin.
    """
    is_lopsided = mirror_gaps(points, MIRROR_REACH) > MIRROR_REACH
    if 1 - is_lopsided.mean() >= SYMMETRIC_SHARE:
        stands_out = group_totals(piece, is_lopsided - 0.5, len(areas)) > 0
    else:
        _, width, extent = group_variances(piece, points, np.ones(len(points)), len(areas)).T
        stands_out = (extent > ROD_LENGTH**2) & (width < ROD_WIDTH**2)
    suspects = np.flatnonzero(stands_out & (areas < LARGEST_PROP))
    ratios = np.abs(np.log(areas[suspects, None] / areas[suspects]))
    is_single = (ratios < np.log(TWIN_RATIO)).sum(axis=1) == 1
    return np.isin(np.arange(len(areas)), suspects[is_single])
