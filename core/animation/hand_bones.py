"""The fingers of a hand, in their order from the thumb."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, length, normalized
from .bone_tree import BoneTree

AT_WRIST = 0.002  # As a share of the body.


class Hand(NamedTuple):
    """The bones that start at the wrist, and the nodes of each digit from its knuckle on."""

    palms: list[int]
    thumb: list[int]
    fingers: list[list[int]]

    def axes(self, tree: BoneTree) -> Floats | None:
        """(2, 3) from the wrist to the knuckles, and across them toward the thumb."""
        if not self.fingers:
            return None
        knuckles = tree.heads[[finger[0] for finger in self.fingers]]
        along = knuckles.mean(axis=0) - tree.heads[self.palms[0]]
        first = knuckles[0] if len(knuckles) > 1 else tree.heads[self.thumb[1]] if self.thumb else 0
        return np.array([along, (first - knuckles[-1]) * bool(self.thumb)])


def find_hand(tree: BoneTree, wrist: int) -> Hand:
    """Some rigs have no one bone for the hand, but one for each finger that starts at the wrist."""
    siblings = tree.children[tree.parents[wrist]]
    gaps = length(tree.heads[siblings] - tree.heads[wrist])
    palms = [
        wrist,
        *(n for n, gap in zip(siblings, gaps, strict=True) if gap < AT_WRIST * tree.size),
    ]
    palms = list(dict.fromkeys(palms))
    is_below = tree.below(palms)
    tips = np.flatnonzero(is_below & tree.is_end)
    shared = tree.lineage[tips].sum(axis=0) > 1
    shared[palms] = True
    digits = [np.flatnonzero(tree.lineage[tip] & is_below & ~shared).tolist() for tip in tips]
    # A lone bone beside whole fingers holds a prop.
    digits = [each for each in digits if len(each) >= min(3, max(map(len, digits))) and each[1:]]
    if len(digits) < 2:
        return Hand(palms, [], [each for each in digits if len(each) > 3])

    reaches = np.array([tree.arcs([wrist, *each])[-1] for each in digits])
    ways = normalized(tree.heads[[each[1] for each in digits]] - tree.heads[wrist])
    splay = length(ways - np.median(ways, axis=0))
    starts = length(tree.heads[[each[0] for each in digits]] - tree.heads[wrist])
    thumb = digits.pop(int((splay - (reaches + starts) / reaches.max()).argmax()))
    # A bone that is longer than its way from the wrist is in the palm.
    in_palm = [np.subtract(*np.diff(tree.arcs([wrist, *each[:2]]))) < 0 for each in digits]
    fingers = [
        each[int(is_in and len(each) > 2) :] for each, is_in in zip(digits, in_palm, strict=True)
    ]
    fingers.sort(key=lambda finger: float(length(tree.heads[finger[0]] - tree.heads[thumb[1]])))
    return Hand(palms, thumb, fingers)
