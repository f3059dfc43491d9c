"""Joints along each limb, by the source's proportions where the map has slid.

Between unlike bodies a map may take a whole leg to a thigh, or leave a shin out. The limb's own
skin still tells where it ends, and the source at which shares of that length it bends.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, dot, length, normalized, weighted_quantile
from ..transfer.polygons import PolygonMesh
from .body_tree import BodyTree, Skin
from .bone_motions import LEAST_SEEN, Motions
from .bones import share_along
from .joint_cues import Cue
from .weight_shift import follow_ends
from .whole_limbs import limbs

TIP = 0.999  # The share of a limb's skin that lies before its tip.
SLID = 0.06  # If the map misses a limb's tip by this share of it, proportions count as much.
CORNER = 1.0  # In radians. A joint at which the target bends so far is seen, and hardly slides.
UNSEEN = 0.01  # Weights do not follow a slide of less than this share of the skeleton.


def proportioned(
    tree: BodyTree,
    source: Skin,
    target: Skin,
    joints: Floats,
    motions: Motions,
    seen: Floats,
    others: Floats,
) -> tuple[list[Cue], Motions]:
    """Cues along the lines through the armature's points `joints` (p, 3), which have the doubts
    `others` (p,); and `motions` with the last bones stretched.

    A limb whose last bone is hardly `seen` (s,) ends at a cut, which says nothing of its length.
    """
    cues, matrices = [], motions.matrices.copy()
    for chain in limbs(tree):
        last, points = chain[-1], tree.ends[chain, 0]
        if seen[tree.lineage[:, last]].min() < LEAST_SEEN:
            continue
        areas = source.areas * (source.weights @ tree.lineage[:, last].astype(float))
        outward = normalized(areas @ source.vertices / areas.sum() - tree.heads[last])
        turned = outward @ motions.turns[last]
        wanted = _stations(tree, chain, source, tree.heads[chain], outward)
        found = _stations(tree, chain, target, joints[points], turned)
        if not (wanted[-1] > wanted[-2] and found[-1] > 0):
            continue
        # A sound map takes the source's tip to the target's, whatever their proportions.
        image, reach = outward @ matrices[last, :3, :3], wanted[-1] - wanted[-2]
        miss = abs(found[-2] + reach * length(image) - found[-1]) / found[-1]
        trust = miss**4 / (miss**4 + SLID**4)
        step = wanted * found[-1] / wanted[-1] - found
        ways = normalized(np.vstack([np.diff(joints[points], axis=0), turned]))
        bends = np.pad(length(np.diff(ways, axis=0)), 1)
        shares = trust * np.exp(-((bends / CORNER) ** 2))
        stations = found + shares * step
        if not (np.diff(stations) > 0).all():
            stations, shares, trust = found + step, np.ones(len(step)), 1.0

        line = np.vstack([joints[points], joints[points[-1]] + found[-1] * turned])
        marks = np.append(found[:-1], found[-2] + found[-1])
        slid = np.column_stack([np.interp((found + step)[:-1], marks, x) for x in line.T])
        # Fingers or ears go along, the less the nearer they are to the tip, which stays.
        beyond = np.setdiff1d(tree.ends[tree.lineage[:, last], 0], points)
        tip = line[-2] + (found[-1] - found[-2]) * turned
        along = np.outer(share_along(joints[beyond], tip, line[-2]), slid[-1] - line[-2])
        cues.append(Cue.by_trust(points, slid, shares[:-1], others))
        cues.append(Cue.by_trust(beyond, joints[beyond] + along, shares[-2] + 0 * beyond, others))
        stretch = (stations[-1] - stations[-2]) / reach
        matrices[last, :3, :3] += trust * np.outer(outward, stretch * normalized(image) - image)
    return cues, replace(motions, matrices=matrices)


def slid_weights(
    tree: BodyTree, mesh: PolygonMesh, weights: sparse.csr_array, before: Floats, after: Floats
) -> sparse.csr_array:
    """The (n, s) `weights` for the joints `after`, which have slid from `before`, both (p, 3)."""
    heads = before[tree.ends[:, 0]]
    head_moves = (after - before)[tree.ends[:, 0]]
    head_moves[length(head_moves) < UNSEEN * np.ptp(heads, axis=0).max()] = 0
    tails, tail_moves = heads.copy(), np.zeros_like(heads)
    for chain in limbs(tree):
        tails[chain] = np.vstack([heads[chain[1:]], 2 * heads[chain[-1]] - heads[chain[-2]]])
        tail_moves[chain[:-1]] = head_moves[chain[1:]]
    ends = np.stack([heads, tails])
    return follow_ends(mesh, weights, ends, ends + np.stack([head_moves, tail_moves]), 0)


def _stations(tree: BodyTree, chain: Ints, skin: Skin, heads: Floats, outward: Floats) -> Floats:
    """(k + 1,) how far along the limb its `heads` (k, 3) and then its tip are, in any pose.

    `outward` (3,) is the direction of the last bone.
    """
    spans = np.diff(heads, axis=0)
    starts, axes = np.append(0, np.cumsum(length(spans))), np.vstack([normalized(spans), outward])
    owners = np.eye(len(tree))[:, chain]
    owners[:, -1] = tree.lineage[:, chain[-1]]
    rows = np.flatnonzero((skin.weights @ owners.sum(axis=1) > 0.5) & (skin.areas > 0))
    if len(rows) == 0:
        return np.append(starts, 0)
    along = starts + dot(skin.vertices[rows, None] - heads, axes)
    along = np.average(along, axis=1, weights=skin.weights[rows] @ owners)
    return np.append(starts, weighted_quantile(along, skin.areas[rows], TIP))
