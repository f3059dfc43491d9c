"""Chains for what a plan lacks: a person's tail, a ponytail, wings on the back."""

import numpy as np

from ..arrays import Ints, length
from ..plans.chains import MIRROR, BoneChain, Chains
from ..plans.plan import Role
from ..volume.medial_line import MedialLine
from ..volume.protrusions import Protrusion, find_protrusions
from ..volume.solid import Solid
from .limb_lines import free_line

# As shares of the body's size.
SHORTEST, BONE, MIDDLE = 0.1, 0.08, 0.04
CLEAR = 1.6  # In cells. What lies nearer to the body all along is a layer of its clothes.
HANGING = 0.3  # Hair drops by this share of its length at least; an ear or a horn does not.


def extra_chains(solid: Solid, core: Ints, chains: Chains) -> list[BoneChain]:
    """They hang from the trunk or the head of the `chains`. `core` are the trunk's cells."""
    stems = [solid.cells_at(chain.line.points) for chain in chains.all]
    held = np.union1d(core, np.concatenate(stems))
    found = [
        (each, line, holder)
        for each in find_protrusions(solid, held, SHORTEST * solid.size)
        if (holder := _holder(chains, each)).role in (Role.SPINE, Role.NECK, Role.HEAD, Role.COLLAR)
        if (line := free_line(each)).length > SHORTEST * solid.size and _stands_clear(each)
    ]
    extras: list[BoneChain] = []
    for _, line, holder in sorted(found, key=lambda each: -each[1].length):
        has_twin = any(
            other is not line
            and length(other.points[-1] * MIRROR - line.points[-1]) < line.length / 3
            for _, other, _ in found
        )
        has_tail = any(chain.role is Role.TAIL for chain in (*chains.all, *extras))
        if name := _name(line, holder, has_twin, has_tail, solid.size):
            extras.append(_chain(name, line, holder, has_twin, extras, solid.size))
    return extras


def _holder(chains: Chains, found: Protrusion) -> BoneChain:
    """A tail may come out of the shorts, so the spine has the benefit of the doubt."""

    def gap(chain: BoneChain) -> float:
        reach = chain.line.girths * (1.6 if chain.role is Role.SPINE else 1)
        return float((length(chain.line.points - found.base) - reach).min())

    return min(chains.all, key=gap)


def _stands_clear(found: Protrusion) -> bool:
    solid = found.solid
    outer = solid.points[found.path[(found.exit + len(found.path)) // 2 :: 2]]
    gaps = length(solid.points[~found.cells][::2, None] - outer).min(axis=0)
    return bool(np.quantile(gaps, 0.7) > CLEAR * solid.cell)


def _name(line: MedialLine, holder: BoneChain, has_twin: bool, has_tail: bool, size: float) -> str:
    """Empty for what stays rigid: an antler, a hat, a dorsal fin, a sword."""
    root, tip = line.points[[0, -1]]
    is_behind = line.points[:, 1].mean() > holder.line.at(holder.line.share_of(root))[1]
    if holder.role in (Role.HEAD, Role.NECK):
        return "hair" if is_behind and root[2] - tip[2] > HANGING * line.length else ""
    if has_twin:
        return "extra" if holder.line.share_of(root) < 1 else ""
    is_low = holder.role is Role.SPINE and holder.line.share_of(root) < 0.5
    return "tail" if is_behind and is_low and abs(root[0]) < MIDDLE * size and not has_tail else ""


def _chain(
    name: str,
    line: MedialLine,
    holder: BoneChain,
    is_sided: bool,
    others: list[BoneChain],
    size: float,
) -> BoneChain:
    side = int(np.sign(line.points[:, 0].mean())) * is_sided
    rivals = sum(each.bones[0].startswith(name) and each.side == side for each in others)
    stem, suffix = name + (str(rivals + 1) if rivals else ""), {1: ".L", 0: "", -1: ".R"}[side]
    count = int(np.clip(round(line.length / (BONE * size)), 2, 6))
    bones = tuple(f"{stem}_{number + 1}{suffix}" for number in range(count))
    role, parent = Role.TAIL if name == "tail" else Role.EXTRA, holder.nearest_bone(line.points[0])
    return BoneChain.along(role, bones, parent, line, np.linspace(0, 1, count + 1), side)
