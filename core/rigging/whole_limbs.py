"""Joints by the limb as a whole.

On smooth skin, such as a haunch or the middle of a sleeve, the map slides, and all the votes around
a joint slide with it. The whole limb has ends and an outline, which hold it in place.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Bools, Floats, Ints, length
from .body_tree import BodyTree
from .bone_motions import Motions
from .joint_cues import Cue
from .skin_samples import Samples

LEAST_LIMB, MOST_LIMB = 0.01, 0.3  # Shares of the skin.
SAME_POSE = 0.5  # In radians. Skin that is turned this far from a joint's bone counts a third.
WHOLE = 0.9  # With less of its skin on the target, a bone has another outline there.
LIMB_DOUBT = 0.5  # The uncertainty of a limb's vote, as a share of its skin's mean miss.


def limbs(tree: BodyTree) -> Iterator[Ints]:
    """Runs of bones from a fork of the trunk to an end, or to a fork such as a hand."""
    shares = tree.areas @ tree.lineage / tree.areas.sum()
    for first in np.flatnonzero((shares > LEAST_LIMB) & (shares < MOST_LIMB)):
        if shares[tree.parents[first]] < MOST_LIMB:
            continue
        chain = [first]
        while len(children := np.flatnonzero(tree.parents == chain[-1])) == 1:
            chain.append(children[0])
        if len(chain) > 1:
            yield np.array(chain)


def arms_and_legs(tree: BodyTree, twins: Ints, motions: Motions, seen: Floats) -> list[Ints]:
    """The `limbs` that have `twins` (s,), and of whose bones nearly all is `seen` (s,)."""
    is_whole = motions.is_found & (seen > WHOLE)
    return [each for each in limbs(tree) if twins[each[0]] != each[0] and is_whole[each].all()]


def hand_leaders(tree: BodyTree, twins: Ints, is_foot: Bools) -> Ints:
    """(s,) for each finger the hand that it is on, and for any other bone that bone itself."""
    leaders = np.arange(len(tree))
    for *_, end in limbs(tree):
        if twins[end] != end and not is_foot[tree.lineage[:, end]].any():
            leaders[tree.lineage[:, end]] = end
    return leaders


def limb_votes(tree: BodyTree, samples: Samples, motions: Motions) -> Iterator[Cue]:
    """For each joint of a limb, from one affine fit of the bones that are posed as its own is."""
    for chain in limbs(tree):
        on_limb = tree.lineage[:, chain[0]]
        rows = np.flatnonzero(samples.weights @ on_limb.astype(float))
        weights, source, target = samples.weights[rows], samples.source[rows], samples.target[rows]
        for bone in chain[motions.is_found[chain] & (len(rows) > 0)]:
            cosines = ((motions.turns * motions.turns[bone]).sum(axis=(1, 2)) - 1) / 2
            is_alike = np.exp(-((np.arccos(cosines.clip(-1, 1)) / SAME_POSE) ** 2))
            say = samples.areas[rows] * (weights @ (on_limb * is_alike))
            place, miss = _affine_image(source - tree.heads[bone], target, say)
            doubt = LIMB_DOUBT * max(miss, 1e-3 * motions.misses[bone])
            yield Cue(tree.ends[bone, :1], place[None], np.array([doubt]))


def _affine_image(source: Floats, target: Floats, say: Floats) -> tuple[Floats, float]:
    """Where the best affine map of `source` to `target` (k, 3) takes the origin; its mean miss."""
    levers, roots = np.column_stack([source, np.ones(len(source))]), np.sqrt(say)[:, None]
    matrix = np.linalg.lstsq(levers * roots, target * roots, rcond=None)[0]
    return matrix[3], float(np.average(length(levers @ matrix - target), weights=say))
