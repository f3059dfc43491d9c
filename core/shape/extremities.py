"""What sticks out of a body, and how far: limbs, heads, tails, ears and hats alike."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from ..arrays import Floats, Ints
from ..geometry.graphs import prominences
from .descriptors import Descriptors
from .limbs import ball_areas, remoteness

MAX_EXTREMITIES = 12  # A spider has ten.
LEAST_PROMINENCE = 0.04  # An ear.
FULL_PROMINENCE = 0.15  # Lesser extremities count in proportion.
CORE_SHARE = 0.1  # Of the patches: those that are the least remote.
# A stubby limb is hardly remote, but little surface lies around its tip. Both are lengths.
SURROUNDINGS, SLENDERNESS_WEIGHT = 0.25, 0.1
TRUNK_SHARE = 0.45  # Of the patches: a torso or a palm, which no pose bends much.
ROOT_WIDTH = 0.04


@dataclass(frozen=True, eq=False)
class Extremities:
    """The most prominent first."""

    tips: Ints  # (k,) coarse patches
    prominences: Floats  # (k,) about the length of each
    roots: Floats  # (k, 3) where they leave the trunk

    @property
    def weights(self) -> Floats:
        return np.minimum(self.prominences / FULL_PROMINENCE, 1)


def find_extremities(shape: Descriptors) -> Extremities:
    patches, distances, remote = shape.coarse, shape.distances, remoteness(shape)
    from_core = distances[:, remote <= np.quantile(remote, CORE_SHARE)].mean(axis=1)
    heights = (remote + from_core) / 2 - SLENDERNESS_WEIGHT * ball_areas(shape, SURROUNDINGS)
    prominence = prominences(heights, patches.edges)
    tips = np.argsort(-prominence, kind="stable")[:MAX_EXTREMITIES]
    tips = tips[prominence[tips] > LEAST_PROMINENCE]
    is_trunk = remote <= np.quantile(remote, TRUNK_SHARE)
    nearest = softmax(
        np.log(patches.areas[is_trunk]) - distances[tips][:, is_trunk] / ROOT_WIDTH, 1
    )
    return Extremities(tips, prominence[tips], nearest @ patches.points[is_trunk])
