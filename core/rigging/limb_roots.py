"""Hips and shoulders, which lie deep in the trunk, by the outline of their limbs.

A map shears on a haunch, and takes the joint along. A limb that is held as the source's is can
only be longer, wider or deeper, and a fit that allows no more is not misled.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints, bell, length, normalized
from .body_tree import BodyTree
from .bone_motions import Motions
from .bones import swings
from .joint_cues import Cue
from .skin_samples import Samples

UPRIGHT = 0.9  # The cosine of the body's lean, above which that is taken for a matter of build.
# Each is where the fit counts half.
SAME_SWING = 0.2  # In radians, between the directions of the two limbs.
BURIED = 0.35  # The share of the limb's skin that lies behind a joint.
AGREED = 0.015  # How much the skin's own votes differ, as a share of the limb's mean radius.


def outlined_roots(
    tree: BodyTree,
    chains: list[Ints],
    side: Floats,
    samples: Samples,
    motions: Motions,
    doubts: Floats,
    others: Floats,
) -> Iterator[Cue]:
    """They say the less, the less the skin's own `doubts` (p,), against those of all `others` (p,).

    The `chains` are arms and legs, and `side` (3,) is the source's direction from side to side.
    """
    axes = swings(np.copysign(1, side[0]) * side[None], np.eye(3)[:1])[0]
    heading = axes.T @ _heading(tree, motions)
    for chain in chains:
        say = samples.areas * (samples.weights @ tree.lineage[:, chain[0]].astype(float))
        rows = np.flatnonzero(say)
        say, source, target = say[rows] / say.sum(), samples.source[rows], samples.target[rows]
        source_center, center = say @ source, say @ target
        source, target = (source - source_center) @ axes, (target - center) @ heading.T
        stretches = say @ (source * target) / np.maximum(say @ source**2, 1e-300)
        heads, points = (tree.heads[chain] - source_center) @ axes, tree.ends[chain, 0]
        places = center + (heads * stretches) @ heading

        outward = np.linalg.eigh((source.T * say) @ source)[1][:, -1]
        outward *= -np.sign(outward @ heads[0])
        along = source @ outward
        swing = length(normalized((say * along) @ target) - normalized(outward * stretches))
        behind = (along < (heads @ outward)[:, None]) @ say
        trust = bell(swing, SAME_SWING) * bell(behind, BURIED)
        trust *= bell(say @ length(target) / doubts[points], 1 / AGREED)
        yield Cue.by_trust(points, places, trust, others)


def _heading(tree: BodyTree, motions: Motions) -> Floats:
    """(3, 3) how the whole body is turned. A long neck tilts that, so an upright one is leveled."""
    whole = motions.whole_turn(tree)
    return whole @ swings(whole[2:], np.eye(3)[2:])[0] if whole[2, 2] > UPRIGHT else whole
