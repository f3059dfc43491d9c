"""The spine, the neck, the head and the tail, laid along the body's axis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats, length, normalized
from ..plans.chains import BoneChain
from ..plans.plan import Limb, Plan, Role, Run
from ..volume.medial_line import SHARES, STATIONS, MedialLine
from ..volume.protrusions import Protrusion
from ..volume.solid import Solid
from .axis import rump_share, skull_share
from .stations import narrowness

SHORTEST_TAIL = 0.04  # As a share of the body.
WAIST = 4.0  # As `narrowness` counts.
NECK_BASE = 0.4  # On an upright body, as a share of the way from the shoulders to the head.
ON_MIDDLE = 0.8  # The mirror plane is a center line if it lies this share as deep.


def trunk_chains(
    solid: Solid,
    plan: Plan,
    axis: MedialLine,
    roots: Sequence[tuple[Limb, Floats]],
    spare: Sequence[Protrusion],
    chin: Floats | None,
) -> list[BoneChain]:
    """The spine first. `roots` have the point between each pair of limbs; `spare` are no limbs."""
    hips, chest = _spine_shares(plan, axis, roots)
    skull = chest
    if plan.neck.bones:
        skull += (1 - chest) * skull_share(solid, plan, axis.part(chest, 1), spare, chin)
        chest += NECK_BASE * (skull - chest) * plan.is_upright
    chains = [_laid(Role.SPINE, plan.spine, None, axis.part(hips, chest))]
    if plan.neck.bones:
        chains.append(_laid(Role.NECK, plan.neck, chains[-1].bones[-1], axis.part(chest, skull)))
    head = _laid(Role.HEAD, plan.head, chains[-1].bones[-1], axis.part(skull, 1))
    chains.append(replace(head, joints=_through_bulk(head.line)))
    if plan.tail:
        gap = length(plan.tail.joints[0] - plan.spine.joints[0]) / plan.spine.balls[0][3]
        start = max(
            hips - float(gap * axis.girth_at(hips)) / axis.length,
            min(rump_share(axis), hips),
            min(SHORTEST_TAIL * solid.size / axis.length, hips / 2),
        )
        chains.append(_laid(Role.TAIL, plan.tail, plan.spine.bones[0], axis.part(start, 0)))
    return [_centered(solid, chain) for chain in chains]


def _spine_shares(
    plan: Plan, axis: MedialLine, roots: Sequence[tuple[Limb, Floats]]
) -> tuple[float, float]:
    """Where hips and neck begin on the axis: as far from the limbs' roots as the template's."""
    roots = [(limb, root) for limb, root in roots if limb.role is not Role.FIN]
    found = np.array([axis.share_of(root) for _, root in roots])
    if plan.is_upright:
        hips, shoulders = min(found.min(), 0.8), found.max()
        return hips + 0.07 * (shoulders - hips), float(np.clip(shoulders, hips + 0.1, 0.95))
    if plan.repeats:
        margin = axis.girth_at(found.mean()) / axis.length / 2
        # A hind leg that touches the abdomen does not grow from it.
        waists = narrowness(axis.girths, STATIONS // 3) * (np.median(found) > SHARES)
        found = found.clip(SHARES[waists.argmax()] + margin if waists.max() > WAIST else 0)
        shares = np.array([found.min() - margin, found.max() + margin])
    else:
        runs = plan.spine, plan.neck, plan.head
        points = np.vstack([(plan.tail or plan.spine).joints[::-1], *(run.joints for run in runs)])
        model = MedialLine.through(points, np.ones(len(points)))
        known = np.array([model.share_of(limb.joints[0]) for limb, _ in roots])
        order, wanted = np.argsort(known), list(map(model.share_of, plan.spine.joints[[0, -1]]))
        marks = np.maximum.accumulate([0, *found[order], 1])
        shares = np.interp(wanted, [0, *known[order], 1], marks)
    middle = float(np.clip(shares.mean(), 0.1, 0.85))
    half = max(shares[1] - shares[0], min(2 * float(axis.girth_at(middle)) / axis.length, 0.2)) / 2
    return max(middle - half, 0.02), min(middle + half, 0.92)


def _laid(role: Role, run: Run, parent: str | None, line: MedialLine) -> BoneChain:
    shares = np.append(0, np.cumsum(run.lengths)) / run.lengths.sum()
    return BoneChain.along(role, run.bones, parent, line, shares)


def _through_bulk(head: MedialLine) -> Floats:
    """(2, 3) a bone that passes through most of a head, whichever horn or jaw its line ends in."""
    start = head.points[0]
    way = normalized(
        np.average(head.points, axis=0, weights=np.linspace(0, 1, len(head.points))) - start
    )
    return np.array([start, start + way * ((head.points - start) @ way).max()])


def _centered(solid: Solid, chain: BoneChain) -> BoneChain:
    """On the mirror plane, unless the body bends away from that."""
    line = replace(chain.line, points=chain.line.points * (0, 1, 1))
    own, middle = (solid.depths[solid.cells_at(each.points)] for each in (chain.line, line))
    is_inside = solid.voxels.query(line.points)[0] < solid.cell
    if np.mean(is_inside & (middle > ON_MIDDLE * own - solid.cell / 2)) < 0.85:
        return chain
    return replace(chain, joints=chain.joints * (0, 1, 1), line=line)
