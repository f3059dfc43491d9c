"""The branches of a bone tree that come in pairs. Their lengths tell, whatever their pose."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, length, normalized
from .bone_tree import BoneTree

UNLIKE = 0.3  # Two branches whose bones differ by more, for their reach, are no pair.
SHORTEST = 0.02  # As a share of the tree's size.
COMPARED = 5  # Joints. Beyond them a hand may hold a sword.
ACROSS = 0.5  # The cosine within which the line between two twins runs across the body.
MOST_PLANES = 8


class Twins(NamedTuple):
    """The tops of the `pairs`, and the unit normal of the plane between them."""

    pairs: list[tuple[int, int]]
    normal: Floats


def find_twins(tree: BoneTree) -> Twins:
    """Only those that leave the body's axis, and so no two fingers of one hand."""
    reaches = {node: tree.reach(node) for node in np.flatnonzero(~tree.is_end).tolist()}
    arcs = {n: _arcs(tree, n) for n, reach in reaches.items() if n and reach > SHORTEST * tree.size}
    costs = {
        (a, b): cost
        for children in tree.children
        for a, b in combinations(filter(arcs.__contains__, children), 2)
        if (cost := np.abs(np.diff(arcs[a] - arcs[b], prepend=0)).sum() / arcs[a][-1]) < UNLIKE
    }
    roots = {pair: twin_roots(tree, pair) for pair in costs}
    spans = {pair: both[0] - both[1] for pair, both in roots.items() if np.ptp(both, axis=0).any()}
    longest = sorted(spans, key=lambda pair: -reaches[pair[0]])[:MOST_PLANES]
    planes = [(np.eye(3)[0], tree.heads[0])]
    planes += [(normalized(spans[pair]), roots[pair].mean(axis=0)) for pair in longest]
    normal = min(planes, key=lambda plane: _mirror_error(tree, *plane))[0]

    def rank(pair: tuple[int, int]) -> tuple[int, float]:
        aside = length(np.cross(spans[pair], normal)) / reaches[pair[0]]
        return tree.parents[pair[0]], costs[pair] + aside

    pairs, is_taken = [], np.zeros(len(tree), bool)
    for pair in sorted(spans, key=rank):
        if not is_taken[list(pair)].any() and abs(normalized(spans[pair]) @ normal) > ACROSS:
            pairs.append(pair)
            is_taken |= tree.below(list(pair))
    return Twins(pairs, normal)


def twin_roots(tree: BoneTree, pair: tuple[int, int]) -> Floats:
    """(2, 3) the first joints of two branches that lie apart."""
    joints = tree.heads[np.array(list(zip(*map(tree.path, pair), strict=False)))]
    return joints[(length(joints[:, 0] - joints[:, 1]) > SHORTEST * tree.size).argmax()]


def _arcs(tree: BoneTree, top: int) -> Floats:
    """(COMPARED,) how far the first joints of a branch are from its fork."""
    arcs = tree.arcs([tree.parents[top], *tree.path(top)])[1:]
    return arcs[np.arange(COMPARED).clip(None, len(arcs) - 1)]


def _mirror_error(tree: BoneTree, normal: Floats, point: Floats) -> float:
    images = tree.heads - 2 * np.outer((tree.heads - point) @ normal, normal)
    return round(float(KDTree(tree.heads).query(images)[0].mean() / tree.size), 4)
