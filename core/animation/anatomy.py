"""Which bones of a skeleton are which part of a body, by its shape alone. Z is up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, length, normalized
from ..rigging.bones import affine
from .bone_tree import BoneTree
from .facing import Pairs, common_votes, level_votes, upright_votes
from .limb_joints import Limb, hinged_limb, jointed_limb
from .names import words
from .trunk import Trunk, find_trunk, legless_trunk
from .twins import find_twins, twin_roots

# As shares of a limb's reach: how far a leg drops at least, and ends above the floor at most.
DROP, CLEARANCE = 0.15, 0.25
SHORTEST_LEG, SHORTEST_LIMB = 0.45, 0.15  # Beside the longest leg.
FIN = 0.8  # A limb of only two bones that drops less is a fin.
UPRIGHT = np.radians(50)
SYMMETRIC = 0.02  # The joints of a pose that was modeled miss their twins by less of its size.
SURE_FACING = 1.0  # In votes.

LimbPair = tuple[Limb, Limb]  # The left one first.


@dataclass(frozen=True, eq=False)
class Anatomy:
    """The `tree` faces -Y, with its hips over the origin; `frame` (4, 4) has taken it there.

    `legs` run from the back to the front. `arms` are all other large pairs, such as wings and fins.
    `pitch` is how steeply the trunk rises, in radians.
    """

    tree: BoneTree
    frame: Floats
    legs: list[LimbPair]
    arms: list[LimbPair]
    trunk: Trunk
    pitch: float
    is_facing_sure: bool

    @property
    def is_upright(self) -> bool:
        return self.pitch > UPRIGHT

    @cached_property
    def anchors(self) -> list[int]:
        """The nodes in whose middle the body is: its hip joints, or else its spine."""
        return [leg.joints[0] for pair in self.legs for leg in pair] or self.trunk.spine

    @cached_property
    def root(self) -> int:
        return min(self.trunk.spine)

    @cached_property
    def leg_length(self) -> float:
        """That of the hindmost; without legs, a like share of the body."""
        return float(
            self.tree.arcs(self.legs[0][0].joints)[-1] if self.legs else self.tree.size / 2
        )

    @cached_property
    def asymmetry(self) -> float:
        gaps = [
            float(length(self.tree.heads[a] - self.tree.heads[b] * (-1, 1, 1)))
            for left, right in self.legs + self.arms
            for a, b in zip(left.joints, right.joints, strict=False)
        ]
        return float(np.mean(gaps or [0]) / self.tree.size)

    @property
    def is_symmetric(self) -> bool:
        return self.asymmetry < SYMMETRIC


def read_anatomy(tree: BoneTree) -> Anatomy:
    pairs, normal = find_twins(tree)
    is_axial = ~tree.below([top for pair in pairs for top in pair])
    legs = _standing(tree, pairs) if abs(normal[2]) < 0.5 else []
    legs, arms, pitch = _sorted_out(tree, pairs, legs)
    is_upright = pitch > UPRIGHT

    ahead = normalized(np.cross(normal, (0, 0, 1)) + np.array([0, -1e-9, 0]))
    if not pairs:
        ahead[:2] = np.linalg.eigh(np.cov(tree.heads[:, :2].T))[1][:, 1]
    votes = common_votes(tree, legs + arms, ahead)
    if is_upright:
        votes += upright_votes(tree, legs, arms, ahead)
    else:
        votes += level_votes(tree, legs, is_axial, ahead)
    ahead = ahead if votes >= 0 else -ahead
    turn = np.column_stack([np.cross((0, 0, 1), ahead), -ahead, (0, 0, 1)])
    tops = [top for pair in legs for top in pair] or list(range(len(tree)))
    frame = affine(turn, -tree.heads[tops].mean(axis=0) * (1, 1, 0) @ turn)
    tree = tree.moved(frame)

    def limbs(pair: tuple[int, int], is_leg: bool) -> LimbPair:
        both = [hinged_limb(tree, n, is_leg) if is_upright else jointed_limb(tree, n) for n in pair]
        left, right = sorted(both, key=lambda limb: -tree.heads[limb.joints[0], 0])
        return left, right

    def place(pair: LimbPair) -> float:
        return -float(tree.heads[pair[0].joints[:2] + pair[1].joints[:2], 1].sum())

    own_legs = sorted((limbs(pair, True) for pair in legs), key=place)
    own_arms = [limbs(pair, False) for pair in arms]
    if own_legs:
        foremost = own_legs[-1] if len(own_legs) > 1 or not own_arms else own_arms[0]
        hind, front = ([limb.joints[0] for limb in pair] for pair in (own_legs[0], foremost))
        trunk = find_trunk(tree, is_axial, hind, front, is_upright)
        on_head = tree.below([] if is_upright else trunk.neck[1:] or trunk.neck)
        own_arms = [pair for pair in own_arms if not on_head[pair[0].path[0]]]
    else:
        trunk = legless_trunk(tree, is_axial)
    return Anatomy(tree, frame, own_legs, own_arms, trunk, pitch, abs(votes) > SURE_FACING)


def _standing(tree: BoneTree, pairs: Pairs) -> Pairs:
    """Those that reach down to the floor. One leg of a pair may be lifted."""
    lows = {top: tree.heads[tree.path(top), 2].min() for pair in pairs for top in pair}
    floor, found = min(lows.values(), default=0), []
    for pair in pairs:
        top = min(pair, key=lows.__getitem__)
        reach, bones = tree.reach(top), len(tree.path(top)) - 1
        drop = (tree.heads[top, 2] - lows[top]) / reach
        is_leg = drop > DROP if bones > 2 else bones == 2 and drop > FIN and reach > tree.size / 4
        if is_leg and lows[top] - floor < CLEARANCE * reach:
            found.append(pair)
    longest = max((tree.reach(a) for a, _ in found), default=0)
    return [pair for pair in found if tree.reach(pair[0]) > SHORTEST_LEG * longest]


def _sorted_out(tree: BoneTree, pairs: Pairs, legs: Pairs) -> tuple[Pairs, Pairs, float]:
    """The legs, the other large pairs with the likeliest arms first, and the trunk's pitch.

    An upright body has one pair of each, however long its arms, its skirt or its hair.
    """
    ranked = sorted(pairs, key=lambda pair: -_limb_likeness(tree, pair))
    longest = max((tree.reach(a) for a, _ in legs), default=tree.size / 4)
    large = [pair for pair in ranked if tree.reach(pair[0]) > SHORTEST_LIMB * longest]
    if not legs:
        return [], large, 0.0
    roots = {pair: twin_roots(tree, pair).mean(axis=0) for pair in large}
    low = min(roots[pair][2] for pair in legs) + longest / 4
    hips = next(pair for pair in large if pair in legs and roots[pair][2] <= low)
    apart = [pair for pair in large if length(roots[pair] - roots[hips]) > longest / 4]
    highest = tree.heads[tree.heads[:, 2].argmax()]
    way = (roots[apart[0]] if apart else highest) - roots[hips]
    pitch = float(np.arctan2(abs(way[2]), length(way[:2]))) * bool(apart or len(legs) == 1)
    if pitch > UPRIGHT:
        return [hips], apart[:1], pitch
    return legs, [pair for pair in large if pair not in legs], pitch


def _limb_likeness(tree: BoneTree, pair: tuple[int, int]) -> float:
    """A limb is long and of few bones, starts off the middle, and may have fingers and a name."""
    top, path = pair[0], tree.path(pair[0])
    longest = np.sort(tree.offsets[path[1:]])[-4:].sum()
    width = length(np.subtract(*(tree.heads[tree.path(each)[1]] for each in pair)))
    has_digits = any(len(tree.children[node]) > 2 for node in path[1:])
    is_named = any({"arm", "hand", "leg", "foot"} & set(words(tree.names[node])) for node in path)
    bulk = tree.areas @ tree.lineage[:, top] / (tree.areas.sum() or 1)
    return float((longest + min(width, longest) / 2) / tree.size + bulk) * (
        1 + has_digits + is_named
    )
