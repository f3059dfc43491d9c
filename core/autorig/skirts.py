"""Four chains for a skirt. They ride on the thighs, so that any clip keeps the legs inside it."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, length
from ..plans.chains import BoneChain, BoundBody, Chains
from ..plans.plan import Role
from ..rigging.binding import shared_out
from ..rigging.bones import off_segment
from ..volume.chain_weights import ramp
from ..volume.medial_line import MedialLine
from ..volume.solid import Solid

SHORTEST = 0.3  # As a share of the thigh.
FLARE = 1.25  # A skirt is this much deeper, from front to back, than the legs under its hem.
BELLY = 1.12  # What goes on widening upward is no skirt.
BONES = 2


def with_skirt(solid: Solid, body: BoundBody) -> BoundBody:
    """The same `body`, if it wears none."""
    legs = body.chains.of(Role.LEG)
    hem = _hem(solid, legs) if len(legs) == 2 else None
    if hem is None:
        return body
    chains, weights = body.chains, body.weights
    for leg in legs:
        hip, knee = leg.joints[:2]
        levels = np.linspace(0.9 * hip[2] + 0.1 * knee[2], max(hem, knee[2]), BONES + 1)
        panels = [_panel(solid, leg, levels, way) for way in (-1, 1)]
        chains = Chains((*chains.all, *panels))
        thigh = chains.numbers(leg)[0]
        rows = weights[:, [thigh]].nonzero()[0]
        points = body.vertices[rows]
        offsets = off_segment(points, hip, knee)
        cloth = ramp(4 * (length(offsets) / leg.girths[1] - 1.6))
        cloth *= points[:, 2] > hem - solid.cell
        passed = ramp((levels[:-1] - points[:, 2:]) / (levels[0] - levels[1]) * 2)
        along = -np.diff(passed, axis=1, append=0) * cloth[:, None]
        back = ramp(offsets[:, 1:2] / leg.girths[1])
        split = np.zeros((len(rows), len(chains.skeleton.names)))
        split[:, -2 * BONES :] = np.hstack([along * (1 - back), along * back])
        split[:, thigh] = 1 - split.sum(axis=1)
        weights = shared_out(weights, thigh, rows, sparse.csr_array(split))
    is_worn = weights[:, len(body.chains.skeleton.names) :].max(axis=0).toarray().min() > 0.1
    return BoundBody(chains, body.vertices, weights) if is_worn else body


def _hem(solid: Solid, legs: list[BoneChain]) -> float | None:
    """The height at which the space between the legs is no longer filled."""
    hips, knees, ankles = np.mean([leg.joints[:3] for leg in legs], axis=0)
    between = MedialLine.through(np.array([hips, knees, ankles]), np.ones(3)).points
    is_filled = solid.voxels.query(between)[0] < solid.cell / 2
    hem = float(between[np.append(is_filled[:-1], False).argmin(), 2])
    is_near = np.abs(solid.points[:, 0]) < abs(legs[0].joints[0, 0]) + legs[0].girths[1]
    levels = np.abs(solid.points[:, 2] - hem - solid.cell * np.array([[-3], [1.5], [5]]))
    below, above, higher = (
        np.ptp(solid.points[each, 1]) if each.any() else 0
        for each in is_near & (levels < solid.cell)
    )
    is_long = hips[2] - hem > SHORTEST * length(knees - hips)
    return hem if is_long and above > FLARE * below and higher < BELLY * above else None


def _panel(solid: Solid, leg: BoneChain, levels: Floats, way: int) -> BoneChain:
    """Just under the cloth, ahead of the leg for a `way` of -1, and behind it for 1."""
    outward, points = np.array([0.6 * leg.side, way, 0]), []
    for level in levels:
        middle = leg.line.points[np.abs(leg.line.points[:, 2] - level - solid.cell).argmin()]
        ray = middle + np.arange(1, 60)[:, None] * outward * solid.cell / 3
        reach = np.append(solid.voxels.query(ray)[0] < solid.cell / 2, False).argmin()
        points.append(middle + 0.65 * reach * outward * solid.cell / 3)
    name, suffix = "front" if way < 0 else "back", ".L" if leg.side > 0 else ".R"
    bones = tuple(f"skirt_{name}_{number + 1}{suffix}" for number in range(BONES))
    joints, girths = np.array(points), np.full(len(levels), leg.girths[1])
    line = MedialLine.through(joints, girths)
    return BoneChain(Role.EXTRA, bones, leg.bones[0], joints, girths, line, leg.side)
