"""What sticks out of a body, and how far: limbs, heads, tails, ears and hats alike."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..geometry.graphs import prominences
from .descriptors import Descriptors
from .limbs import remoteness

MAX_EXTREMITIES = 12  # A spider has ten.
LEAST_PROMINENCE = 0.04  # An ear.
FULL_PROMINENCE = 0.15  # Lesser extremities count in proportion.
CORE_SHARE = 0.1  # Of the patches: those that are the least remote.
# A stubby limb is hardly remote, but little surface lies around its tip. Both are lengths.
SURROUNDINGS, SLENDERNESS_WEIGHT = 0.25, 0.1
ROOT_SHARE, FARTHEST_ROOT = 0.8, 0.28  # A root lies this far back from its tip.
ROOT_WIDTH = 0.05


@dataclass(frozen=True, eq=False)
class Extremities:
    """The most prominent first."""

    tips: Ints  # (k,) coarse patches
    prominences: Floats  # (k,) about the length of each
    roots: Floats  # (k, 3) points near where they leave the body, which a pose hardly moves

    @property
    def weights(self) -> Floats:
        return np.minimum(self.prominences / FULL_PROMINENCE, 1)


def find_extremities(shape: Descriptors) -> Extremities:
    patches, distances, remote = shape.coarse, shape.distances, remoteness(shape)
    from_core = distances[:, remote <= np.quantile(remote, CORE_SHARE)].mean(axis=1)
    slenderness = -np.log(np.exp(-((distances / SURROUNDINGS) ** 2)) @ patches.areas)
    heights = (remote + from_core) / 2 + SLENDERNESS_WEIGHT * slenderness
    prominence = prominences(heights, patches.edges)
    tips = np.argsort(-prominence, kind="stable")[:MAX_EXTREMITIES]
    tips = tips[prominence[tips] > LEAST_PROMINENCE]
    back = np.minimum(ROOT_SHARE * prominence[tips], FARTHEST_ROOT)[:, None]
    rings = patches.areas / (1 + ((distances[tips] - back) / ROOT_WIDTH) ** 8)
    return Extremities(tips, prominence[tips], rings @ patches.points / rings.sum(axis=1)[:, None])
