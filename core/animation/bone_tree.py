"""The bones of a rig's body, joined as the body joins them, with or without a skin to tell by.

A foot may hang from no leg, and a generated rig ties its deforming bones together through others.
"""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from ..arrays import Bools, Floats, Ints, group_means, group_totals, length, normalized
from ..rigging.body_tree import LEAST_AREA
from ..rigging.bones import lineage, moved
from .rig import Rig

ON_AXIS = np.cos(np.radians(20))  # A loose foot lies where the last bone of its leg points,
FOOT_REACH = 0.3, 3.5  # this many times as far as the bone before that is long.
LOW = 0.25  # As a share of the body's height: where feet and root bones are.
PELVIS = 0.2  # And how near to the hips a leg starts.
IDLE_LENGTH = 0.3  # A last bone that never turns only marks an end, and is shorter than it says.


@dataclass(frozen=True, eq=False)
class BoneTree:
    """Nodes (s,) with parents first. Each is one of the rig's `bones`, or the end of a last one.

    An end has the number of its bone, so that every joint and tip is some node's head. `areas` and
    `girths` are those of a bone's skin, and `centers` (s, 3) lie in its middle.
    """

    bones: Ints
    parents: Ints
    is_end: Bools
    is_idle: Bools
    names: tuple[str, ...]
    heads: Floats
    centers: Floats
    areas: Floats
    girths: Floats

    def __len__(self) -> int:
        return len(self.bones)

    def moved(self, matrices: Floats) -> "BoneTree":
        """By one (4, 4) matrix, or by one for each node."""
        return replace(
            self, heads=moved(self.heads, matrices), centers=moved(self.centers, matrices)
        )

    @cached_property
    def lineage(self) -> Bools:
        return lineage(self.parents)

    @cached_property
    def size(self) -> float:
        return float(np.ptp(self.heads, axis=0).max())

    @cached_property
    def offsets(self) -> Floats:
        """(s,) from each head to its parent's."""
        return length(self.heads - self.heads[self.parents]) * (self.parents >= 0)

    @cached_property
    def children(self) -> list[list[int]]:
        """For each node, the one with the most bone below it first."""
        order = np.argsort(self.offsets - self.offsets @ self.lineage, kind="stable")
        return [order[self.parents[order] == node].tolist() for node in range(len(self))]

    def path(self, node: int) -> list[int]:
        """From a node to the end of its main branch."""
        return [node, *self.path(self.children[node][0])] if self.children[node] else [node]

    def below(self, nodes: list[int]) -> Bools:
        """(s,) those, and all that hang from them."""
        return np.asarray(self.lineage[:, nodes].any(axis=1))

    def between(self, top: int, node: int) -> list[int]:
        """From an ancestor down to a node."""
        return np.flatnonzero(self.lineage[node] & self.lineage[:, top]).tolist()

    def meeting(self, nodes: list[int]) -> int:
        """Their last common ancestor."""
        return int(np.flatnonzero(self.lineage[nodes].all(axis=0))[-1])

    def arcs(self, nodes: list[int]) -> Floats:
        """How far along the line through their heads each lies."""
        return np.append(0, np.cumsum(length(np.diff(self.heads[nodes], axis=0))))

    def middle(self, nodes: list[int], matrices: Floats) -> Floats:
        """(f, 3) of their heads, under the `matrices` (f, s, 4, 4)."""
        return moved(self.heads[nodes], matrices[:, nodes]).mean(axis=1)

    def reach(self, node: int) -> float:
        return float(self.arcs(self.path(node))[-1])


def bone_tree(rig: Rig, is_idle: Bools | None = None) -> BoneTree:
    """`is_idle` (b,) marks bones that no clip turns."""
    is_idle = np.zeros(len(rig), bool) if is_idle is None else is_idle
    areas = rig.skin.areas @ rig.skin.weights if rig.skin else np.zeros(len(rig))
    parents = _parents(rig, _members(rig, areas))
    heights = rig.bones.heads[:, 2] - rig.bones.heads[list(parents), 2].min()
    height = max(heights[list(parents)].max(), rig.bones.tolerance)
    parents = _with_feet(rig, parents, heights < LOW * height)
    parents = _joined(rig, _with_pelvis(rig, parents, heights < LOW * height, height), areas)
    order = list(TopologicalSorter({b: [p] for b, p in parents.items()}).static_order())[1:]
    leaves = [bone for bone in order if bone not in set(parents.values())]
    tips = {bone: _tip(rig, bone, parents[bone], bool(is_idle[bone])) for bone in leaves}
    bones, node = np.array(order + leaves), {bone: at for at, bone in enumerate(order)} | {-1: -1}
    heads = np.vstack([rig.bones.heads[order], *tips.values()])
    above = np.array([node[each] for each in [*(parents[bone] for bone in order), *leaves]])
    is_end = np.arange(len(bones)) >= len(order)

    centers, girths = heads.copy(), np.zeros(len(bones))
    if rig.skin:
        table = rig.skin.weights.tocoo()
        say, points = table.data * rig.skin.areas[table.row], rig.skin.vertices[table.row]
        means = group_means(table.col, points, say, len(rig))
        squares = group_totals(table.col, say * length(points - means[table.col]) ** 2, len(rig))
        is_skinned = (areas[bones] > 0) & ~is_end
        centers[is_skinned] = means[bones[is_skinned]]
        girths[is_skinned] = np.sqrt(squares[bones[is_skinned]] / areas[bones[is_skinned]])
    names = tuple(rig.names[bone] for bone in bones)
    areas = areas[bones] * ~is_end
    return BoneTree(bones, above, is_end, is_idle[bones], names, heads, centers, areas, girths)


def _members(rig: Rig, areas: Floats) -> Bools:
    """Those that move skin, and the deforming bones between them or where their branches meet."""
    is_skinned = areas > LEAST_AREA * areas.sum()
    if not is_skinned.any():
        return rig.deforms if rig.deforms.any() else ~rig.deforms
    leads = is_skinned @ rig.lineage
    forks = np.bincount(rig.bones.parents[leads] + 1, minlength=len(rig) + 1)[1:] > 1
    return is_skinned | (rig.deforms & leads & (rig.lineage @ (is_skinned | (forks & rig.deforms))))


def _parents(rig: Rig, is_member: Bools) -> dict[int, int]:
    """The nearest member above each. Any other bone stands for the member that lies on it."""
    bones, members = rig.bones, np.flatnonzero(is_member).tolist()
    lying = {tuple(bones.ends[bone]): bone for bone in reversed(members)}
    parents = dict.fromkeys(members, -1)
    for bone in members:
        for above in np.flatnonzero(rig.lineage[bone])[-2::-1].tolist():
            parent = above if is_member[above] else lying.get(tuple(bones.ends[above]), bone)
            if bone not in _ancestry(parents, parent):
                parents[bone] = parent
                break
    return parents


def _with_feet(rig: Rig, parents: dict[int, int], is_low: Bools) -> dict[int, int]:
    """Animators hang a foot from the root, so that it stays where it is put."""
    heads, parents = rig.bones.heads, dict(parents)
    for last in sorted(parents.keys() - parents.values()):
        above = _ancestry(parents, last)
        if len(above) < 3:
            continue
        loose = [b for b in parents if b not in above and parents[b] in (-1, *above[2:])]
        loose = [bone for bone in loose if is_low[bone]]
        ways, upper = heads[loose] - heads[last], length(heads[last] - heads[above[1]])
        gaps = length(ways)
        fits = (ways @ _axis(rig, last, above[1]) > ON_AXIS * gaps) & (ways[:, 2] < -gaps / 2)
        fits &= (gaps > FOOT_REACH[0] * upper) & (gaps < FOOT_REACH[1] * upper)
        if fits.any():
            parents[loose[int(np.where(fits, gaps, np.inf).argmin())]] = last
    return parents


def _with_pelvis(rig: Rig, parents: dict[int, int], is_low: Bools, height: float) -> dict[int, int]:
    """Legs that hang from a root on the floor, beside the hips, belong to those."""
    heads, parents = rig.bones.heads, dict(parents)
    sizes = Counter(above for bone in parents for above in _ancestry(parents, bone))
    for root in [bone for bone in parents if is_low[bone] and 2 * sizes[bone] > len(parents)]:
        raised = [bone for bone in parents if parents[bone] == root and not is_low[bone]]
        for bone in raised:
            hips = max(raised, key=sizes.__getitem__)
            if bone != hips and length(heads[bone] - heads[hips]) < PELVIS * height:
                parents[bone] = hips
    return parents


def _joined(rig: Rig, parents: dict[int, int], areas: Floats) -> dict[int, int]:
    """One tree. A loose branch joins the nearest bone, or without a skin, one that it touches."""
    branches: dict[int, list[int]] = {}
    for bone in parents:
        branches.setdefault(_ancestry(parents, bone)[-1], []).append(bone)
    root = max(branches, key=lambda top: (areas[branches[top]].sum(), len(branches[top])))
    joined, parents = branches.pop(root), dict(parents)
    while branches:
        gaps = rig.bones.distances(rig.bones.heads[list(branches)], np.array(joined))
        loose, nearest = divmod(int(gaps.argmin()), len(joined))
        top = list(branches)[loose]
        if areas.any() or gaps.min() < rig.bones.lengths[joined[nearest]] / 2:
            parents[top] = joined[nearest]
            joined += branches[top]
        del branches[top]
    return {bone: parents[bone] for bone in sorted(joined)}


def _ancestry(parents: dict[int, int], bone: int) -> list[int]:
    return [bone, *_ancestry(parents, parents[bone])] if bone >= 0 else []


def _axis(rig: Rig, bone: int, parent: int) -> Floats:
    """(3,) where a last bone points. Importers guess tails, but a rig's bones share one axis."""
    bones = rig.bones
    if parent < 0 or (bones.heads[bone] == bones.heads[parent]).all():
        return bones.frames[bone, 1]
    way = normalized(bones.frames[parent] @ (bones.heads[bone] - bones.heads[parent]))
    return bones.frames[bone, 1] if way[1] > ON_AXIS else way @ bones.frames[bone]


def _tip(rig: Rig, bone: int, parent: int, is_idle: bool) -> Floats:
    head, axis = rig.bones.heads[bone], _axis(rig, bone, parent)
    reach = rig.bones.lengths[bone] * (IDLE_LENGTH if is_idle else 1)
    if rig.skin:
        weights = rig.skin.weights[:, [bone]].toarray()[:, 0]
        along = (rig.skin.vertices[weights >= weights.max() / 2] - head) @ axis
        reach = max(along.max(), np.ptp(along) / 4, rig.bones.tolerance)
    return head + reach * axis
