"""The spine, the neck, the head and the tail of a skeleton that stands facing -Y."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, length
from ..rigging.bones import share_along
from .bone_tree import BoneTree
from .names import words

INTO_BONE = 0.15  # Shoulders that lie this far along a bone of the spine make it the chest.
CROWN = 0.75  # The skull may be bound to a mark that follows the head by less, beside the neck.
MUZZLE = 0.3  # What has less skin, beside the largest bone of neck and head, is a jaw or a horn.
SHORTEST_TAIL, SHORTEST_NECK = 0.03, 0.003  # As shares of the tree's size.


class Trunk(NamedTuple):
    """Nodes, each list from the hips outward. The `spine` starts at the hips, and ends at the
    chest. The `neck` ends with the head, if there is one."""

    spine: list[int]
    neck: list[int]
    tail: list[int]


def find_trunk(
    tree: BoneTree, is_axial: Bools, hind: list[int], front: list[int], is_upright: bool
) -> Trunk:
    """`hind` and `front` are the first joints of the hindmost and of the foremost pair of limbs."""
    forward = np.array([0, 0, 1.0] if is_upright else [0, -1, 0.5])
    line = tree.between(0, _tip(tree, is_axial, tree.meeting(front), forward))
    hips, middle = tree.meeting([*hind, line[-1]]), tree.heads[hind].mean(axis=0)
    while not is_upright and hips and _is_rump(tree, tree.parents[hips], middle, hind[0]):
        hips = tree.parents[hips]
    line = line[line.index(hips) :]
    fork = line.index(max(tree.meeting([*front, line[-1]]), hips))
    chest = min(_bone_at(tree, line, tree.heads[front].mean(axis=0)), fork)
    above = [node for node in line[chest + 1 :] if not tree.is_end[node]]
    neck = above[: _head_place(tree, above, is_upright, line[fork]) + 1] if above else []

    is_free = is_axial & ~tree.lineage[:, line[min(1, len(line) - 1)]] & tree.lineage[:, hips]
    tip = int(np.where(is_free, tree.heads[:, 1] + tree.lineage @ tree.offsets, -np.inf).argmax())
    tail = tree.between(hips, tip)[1:]
    is_tail = is_free.any() and tree.arcs([hips, *tail])[-1] > SHORTEST_TAIL * tree.size
    if is_upright:  # A coat and a skirt hang there too.
        is_tail = bool(tail) and "tail" in words(tree.names[tail[-1]])
    return Trunk(line[: chest + 1], neck, tail if is_tail else [])


def _is_rump(tree: BoneTree, node: int, middle: Floats, leg: int) -> bool:
    """A spine may start behind the hips."""
    way = tree.heads[node] - middle
    return bool(way[1] > 0 and length(way) < tree.reach(leg) / 2)


def legless_trunk(tree: BoneTree, is_axial: Bools) -> Trunk:
    """All is spine, from the tail to the nose, wherever the root is."""
    along = np.where(is_axial, tree.heads[:, 1], np.nan)
    back, front = int(np.nanargmax(along)), int(np.nanargmin(along))
    root = tree.meeting([back, front])
    nodes = tree.between(root, back)[:0:-1] + tree.between(root, front)
    return Trunk([node for node in nodes if not tree.is_end[node]], [], [])


def _tip(tree: BoneTree, is_axial: Bools, node: int, forward: Floats) -> int:
    """Follow the branch with the most bulk `forward`. Long hair hangs back down from it."""
    leads = (tree.heads - tree.heads[node]) @ forward
    bulk = (tree.areas if tree.areas.any() else tree.offsets) + 1e-9 * leads
    ahead = (bulk * (leads > 0)) @ tree.lineage
    while options := [child for child in tree.children[node] if is_axial[child] and ahead[child]]:
        node = max(options, key=ahead.__getitem__)
    return node


def _bone_at(tree: BoneTree, line: list[int], point: Floats) -> int:
    """The place in the `line` of the bone beside a point."""
    if len(line) < 2:
        return 0
    starts, ends = tree.heads[line[:-1]], tree.heads[line[1:]]
    shares = share_along(point, starts, ends)
    nearest = int(length(starts + shares[:, None] * (ends - starts) - point).argmin())
    return max(nearest - int(shares[nearest] < INTO_BONE), 0)


def _head_place(tree: BoneTree, nodes: list[int], is_upright: bool, fork: int) -> int:
    """Among the bones above the chest, which may go on into a jaw, hair or a mark for the crown.

    The limbs leave at the `fork`.
    """
    named = [place for place, node in enumerate(nodes) if "head" in words(tree.names[node])]
    areas = tree.areas[nodes]
    if named:
        return named[0]
    if areas.any() and is_upright:
        skull, spans = int(areas.argmax()), np.diff(tree.arcs(nodes))
        return skull - int(skull > 1 and spans[skull - 1] < CROWN * spans[skull - 2])
    if areas.any():
        return int(np.flatnonzero(np.cumsum(areas[::-1])[::-1] > MUZZLE * areas.max())[-1])
    most = 1 if is_upright else 3  # An animal's ears may be on its neck.
    faces = [n for n, node in enumerate(nodes) if len(tree.children[node]) > most and node != fork]
    place = faces[0] if faces else max(len(nodes) - 1 - int(tree.is_idle[nodes[-1]]), 0)
    return place - int(place > 0 and tree.offsets[nodes[place]] < SHORTEST_NECK * tree.size)
