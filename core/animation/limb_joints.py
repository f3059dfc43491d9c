"""The joints at which a limb bends, among those of its collarbone, twist bones, toes and tips."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..arrays import dot, length, normalized
from .bone_tree import BoneTree
from .names import names_hinge

MOST_JOINTS = 10  # A wrist comes no later.
COLLAR = 0.28  # As a share of the limb's reach, at most.
STRAIGHT, EVEN = 0.05, 0.03  # A twist bone is bent by less, in radians, and halves its limb.
NAMED = 0.7  # What it counts for a joint to be called an elbow or a knee.
CLOSE_CALL = 0.15


class Limb(NamedTuple):
    """Its `path` of nodes to a tip, and the `joints` among them, from hip to ankle or the like."""

    path: list[int]
    joints: list[int]
    is_doubtful: bool = False

    @property
    def collar(self) -> list[int]:
        return self.path[: self.path.index(self.joints[0])]

    @property
    def upper(self) -> list[int]:
        """All its nodes above the knee or the elbow."""
        return self.path[: self.path.index(self.joints[1])]

    @property
    def beyond(self) -> list[int]:
        return self.path[self.path.index(self.joints[-1]) + 1 :]


def hinged_limb(tree: BoneTree, top: int, is_leg: bool) -> Limb:
    """As a person's: two straight halves of about one length, which make up most of it."""
    path = tree.path(top)
    arcs = tree.arcs(path) / tree.reach(top)
    options = [(0, 1, 1)] if len(path) < 3 else combinations(range(len(path[:MOST_JOINTS])), 3)
    drops = (tree.heads[top, 2] - tree.heads[path, 2]).clip(0) / tree.reach(top)
    forks = [n for n, node in enumerate(path) if arcs[n] > 0.5 and _has_digits(tree, node)]

    def cost(root: int, hinge: int, end: int) -> float:
        upper, lower = np.diff(arcs[[root, hinge, end]]).clip(1e-3)
        total = 2 * np.log(upper / lower) ** 2 - 1.5 * np.log(upper + lower)
        total += 6 * drops[root] if is_leg else 6 * max(arcs[root] - COLLAR, 0)
        total += 3 * max(arcs[forks[0]] - arcs[end], 0) if forks and not is_leg else 0
        for first, last in (root, hinge), (hinge, end):
            for skipped in range(first + 1, last):
                bend, unevenness = _kink(tree, [path[first], path[skipped], path[last]])
                total += 0.15 + 3 * bend + 1.2 * unevenness
        return float(total - NAMED * names_hinge(tree.names[path[hinge]]))

    ranked = sorted((cost(*each), each) for each in options)
    is_doubtful = len(ranked) > 1 and ranked[1][0] < ranked[0][0] + CLOSE_CALL
    return Limb(path, [path[index] for index in dict.fromkeys(ranked[0][1])], is_doubtful)


def jointed_limb(tree: BoneTree, top: int) -> Limb:
    """As an animal's, with as many joints as it has, and its tip. X runs across the body."""
    path = tree.path(top)
    arcs, first = tree.arcs(path) / tree.reach(top), 0
    while arcs[first + 1] < COLLAR:
        way = tree.heads[path[first + 1]] - tree.heads[path[first]]
        if abs(way[0]) < length(way) / 2 or length(way) > tree.offsets[path[first + 2]]:
            break
        first += 1
    kinks = {path[n]: _kink(tree, path[n - 1 : n + 2]) for n in range(first + 1, len(path) - 1)}
    bends = [node for node, (bend, uneven) in kinks.items() if bend > STRAIGHT or uneven > EVEN]
    return Limb(path, [path[first], *(bends or list(kinks)), path[-1]])


def _has_digits(tree: BoneTree, node: int) -> bool:
    return sum(len(tree.path(child)) > 2 for child in tree.children[node]) > 1


def _kink(tree: BoneTree, nodes: list[int]) -> tuple[float, float]:
    """The angle at the middle one of three heads, and how far it is from halving their line."""
    spans = np.diff(tree.heads[nodes], axis=0)
    lengths = length(spans) + 1e-9 * tree.size
    cosine = dot(*normalized(spans)) if lengths.min() > 1e-3 * tree.size else 1
    return float(np.arccos(np.clip(cosine, -1, 1))), float(abs(lengths[0] / lengths.sum() - 0.5))
