"""Which bone of the source each bone of the target follows."""

from dataclasses import dataclass, field
from enum import StrEnum, auto

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..arrays import Floats, Ints, length, normalized
from .anatomy import Anatomy, LimbPair
from .bone_tree import BoneTree
from .hand_bones import find_hand
from .limb_joints import Limb
from .names import words

OTHER_PITCH = np.radians(40)  # An upright trunk and a level one that differ more are of two plans.
UNLIKE_ARMS = 1.5  # In the logarithm of their reach, and in their direction.
FOOT = 0.27  # The share of an animal's leg that lies below its ankle, at most.
SKIP = 0.15**2  # Artists place a joint so much higher or lower, and mean the same one.
ALIKE = 0.7  # The cosine within which two ears or two jaws point the same way.


class Doubt(StrEnum):
    SIDE = auto()  # One of the rigs may face the other way.
    JOINT = auto()  # Another bone is nearly as likely to be the elbow or the knee.
    COUNT = auto()  # The two limbs have different numbers of joints.


@dataclass(frozen=True, eq=False)
class Pairing:
    """`partners` (s,) has a node of the source for each of the target's, or -1.

    `legs` and `arms` have the target's limb and then the source's.
    """

    source: Anatomy
    target: Anatomy
    partners: Ints
    legs: list[tuple[Limb, Limb]] = field(default_factory=list)
    arms: list[tuple[Limb, Limb]] = field(default_factory=list)
    doubts: dict[int, Doubt] = field(default_factory=dict)

    def link(self, own: list[int], other: list[int]) -> None:
        """In order, as far as both go."""
        for node, partner in zip(own, other, strict=False):
            self.partners[node] = partner

    def spread(self, own: list[int], other: list[int], at: tuple[Floats, Floats]) -> None:
        """As many as the shorter has, each to the one that is `at` the nearest place."""
        rows, columns = linear_sum_assignment((at[0][:, None] - at[1]) ** 2)
        self.link([own[row] for row in rows], [other[column] for column in columns])

    def stretch(self, own: list[int], other: list[int]) -> None:
        """First to first, last to last, and the others by their places between."""
        if own and other:
            at = _shares(self.target.tree, own)[1:-1], _shares(self.source.tree, other)[1:-1]
            self.spread(own[1:-1], other[1:-1], at)
            self.link([own[-1], own[0]], [other[-1], other[0]])


def share_a_plan(source: Anatomy, target: Anatomy) -> bool:
    """Six legs can take the steps of eight."""
    is_as_steep = (
        source.is_upright == target.is_upright or abs(source.pitch - target.pitch) < OTHER_PITCH
    )
    return min(len(source.legs), 3) == min(len(target.legs), 3) and is_as_steep


def pair_bones(source: Anatomy, target: Anatomy) -> Pairing:
    """Of two that `share_a_plan`."""
    pairing = Pairing(source, target, np.full(len(target.tree), -1))
    _pair_trunks(pairing)
    # Each leg gets a partner, and so two may get the same.
    places = np.linspace(0, len(source.legs) - 1, len(target.legs))
    for pair, place in zip(target.legs, places, strict=True):
        both = zip(pair, source.legs[round(place)], strict=True)
        pairing.legs.extend(_pair_limbs(pairing, *each, is_leg=True) for each in both)
    costs = [[_unlikeness(source, b, target, a) for b in source.arms] for a in target.arms]
    table = np.reshape(costs, (len(target.arms), len(source.arms)))
    for row, column in zip(*linear_sum_assignment(table), strict=True):
        if table[row, column] < UNLIKE_ARMS or target.is_upright:
            both = zip(target.arms[row], source.arms[column], strict=True)
            pairing.arms.extend(_pair_limbs(pairing, *each, is_leg=False) for each in both)
    _pair_extras(pairing)
    return pairing


def _pair_trunks(pairing: Pairing) -> None:
    source, target = pairing.source, pairing.target
    own, other = target.trunk, source.trunk
    if not target.legs:
        at = [_shares(each.tree, each.trunk.spine) for each in (target, source)]
        pairing.link(own.spine, [other.spine[np.abs(at[1] - place).argmin()] for place in at[0]])
        return
    pairing.stretch(own.spine, other.spine)
    if own.neck and other.neck:
        pairing.stretch(own.neck[:-1], other.neck[:-1])
        pairing.link(own.neck[-1:], other.neck[-1:])
    if own.tail[1:] and other.tail[1:]:
        at = [_shares(each.tree, each.trunk.tail) for each in (target, source)]
        pairing.spread(own.tail[:-1], other.tail[:-1], (at[0][:-1], at[1][:-1]))


def _pair_limbs(pairing: Pairing, own: Limb, other: Limb, is_leg: bool) -> tuple[Limb, Limb]:
    """Returns both with only the joints that they have in common, down to the ankle or wrist."""
    source, target = pairing.source, pairing.target
    doubts = {
        Doubt.COUNT: len(own.joints) != len(other.joints),
        Doubt.JOINT: own.is_doubtful or other.is_doubtful,
        Doubt.SIDE: not (source.is_facing_sure and target.is_facing_sure),
    }
    if doubts[Doubt.COUNT] or not (source.is_upright and target.is_upright):
        own, other = _common_joints(pairing, own, other, is_leg)
    pairing.link(own.collar[::-1], other.collar[::-1])
    pairing.link(own.joints, other.joints)
    if is_leg or not (source.is_upright and target.is_upright):
        pairing.link(own.beyond[:-1], other.beyond[:-1])
    else:
        _pair_hands(pairing, own.joints[-1], other.joints[-1])
    for doubt in filter(doubts.__getitem__, doubts):
        pairing.doubts.update(dict.fromkeys(own.joints, doubt))
    return own, other


def _common_joints(pairing: Pairing, own: Limb, other: Limb, is_leg: bool) -> tuple[Limb, Limb]:
    """By how far they are from the tip. Only one of two legs may have a shoulder blade."""
    left = []
    for anatomy, limb in (pairing.target, own), (pairing.source, other):
        arcs = anatomy.tree.arcs(limb.joints)
        left.append((arcs[-1] - arcs[:-1]) / (anatomy.leg_length if is_leg else arcs[-1]))
    skips = np.abs(np.subtract.outer(*(np.arange(len(each)) for each in left)))
    rows, columns = linear_sum_assignment((left[0][:, None] - left[1]) ** 2 + SKIP * skips)
    shares = left[0][rows] / left[0][rows[0]] + left[1][columns] / left[1][columns[0]]
    count = int((shares > 2 * FOOT * is_leg).sum()) + 1
    own, other = (
        limb._replace(joints=[limb.joints[index] for index in [*kept, -1]][:count])
        for limb, kept in ((own, rows), (other, columns))
    )
    return own, other


def _pair_hands(pairing: Pairing, own: int, other: int) -> None:
    hand, model = find_hand(pairing.target.tree, own), find_hand(pairing.source.tree, other)
    pairing.link(hand.palms, model.palms[:1] * len(hand.palms))
    pairing.link(hand.thumb[:-1], model.thumb[:-1])
    places = np.linspace(0, len(model.fingers) - 1, len(hand.fingers) * bool(model.fingers))
    for finger, place in zip(hand.fingers, places, strict=False):
        pairing.link(finger[:-1], model.fingers[int(place + 0.5)][:-1])


def _pair_extras(pairing: Pairing) -> None:
    """A spare branch follows one that is placed alike, on the same bone or the next.

    A person may wear anything, so there it must have the same name too.
    """
    source, target, partners = pairing.source.tree, pairing.target.tree, pairing.partners
    is_spare = ~source.lineage[partners[partners >= 0]].any(axis=0) & ~source.is_end
    for node in np.flatnonzero(~target.is_end)[1:].tolist():
        holder = partners[target.parents[node]]
        if holder < 0 or (partners[target.lineage[:, node]] >= 0).any():
            continue
        near = [holder, source.parents[holder], *source.children[holder]]
        options = np.flatnonzero(is_spare & np.isin(source.parents, near)).tolist()
        if pairing.target.is_upright:
            options = [n for n in options if words(source.names[n]) == words(target.names[node])]
        likeness = [_ways(source, each) @ _ways(target, node) / 2 for each in options]
        if max(likeness, default=0) > ALIKE:
            own, other = target.path(node)[:-1], source.path(options[np.argmax(likeness)])[:-1]
            pairing.link(own, other)
            is_spare[other] = False


def _ways(tree: BoneTree, node: int) -> Floats:
    """(6,) the unit direction of a branch, and a vector for the side that it is on."""
    side = np.clip(tree.heads[node, 0] / (0.01 * tree.size), -1, 1)
    way = normalized(tree.heads[tree.path(node)[-1]] - tree.heads[node])
    return np.array([*way, side, np.sqrt(1 - side**2), 0])


def _shares(tree: BoneTree, nodes: list[int]) -> Floats:
    arcs = tree.arcs(nodes)
    return arcs / (arcs[-1] or 1)


def _unlikeness(source: Anatomy, other: LimbPair, target: Anatomy, own: LimbPair) -> float:
    """Of two pairs, by their reach and by where they start."""
    both = (source, other[0]), (target, own[0])
    reaches = [each.tree.reach(limb.path[0]) / each.tree.size for each, limb in both]
    roots = [
        (each.tree.heads[limb.joints[0]] - each.tree.heads[each.anchors].mean(axis=0))
        / each.tree.size
        for each, limb in both
    ]
    return float(abs(np.log(reaches[0] / reaches[1])) + 3 * length(roots[0] - roots[1]))
