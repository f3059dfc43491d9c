"""Each joint's place by the skin around it."""

import numpy as np

from ..arrays import group_totals, length, weighted_quantile
from .body_tree import BodyTree
from .bone_motions import Motions
from .joint_cues import Cue
from .skin_samples import Samples

NEAR_SHARE = 0.3  # The share of two bones' skin that counts as near the joint between them.
KERNEL_CUTOFF = 3.0  # Skin this many times as far has next to no say.
VOTING_ROUNDS = 4


def skin_votes(tree: BodyTree, samples: Samples, motions: Motions) -> Cue:
    """For every head in the `tree`. Its doubt is how much the votes differ.

    A sample votes for its own place on the target, plus the source's way from it to the joint,
    turned and stretched as its bones are. Under linear blend skinning every vote is exact, and on
    another build the errors cancel around the limb.
    """
    joints = np.unique(tree.ends[:, 0])
    residuals = samples.target - motions.apply(samples.levers)
    blended = (samples.weights @ motions.matrices[..., :3].reshape(-1, 12)).reshape(-1, 4, 3)
    blended[:, 3] += residuals
    shares = motions.is_found / np.maximum(samples.areas @ samples.weights, 1e-300)
    places, doubts = np.zeros((len(joints), 3)), np.full(len(joints), np.inf)
    for index, joint in enumerate(joints):
        sides = np.flatnonzero((tree.ends == joint).any(axis=1))
        parents = tree.parents[tree.ends[:, 0] == joint]
        sides = np.union1d(sides, parents[parents >= 0])
        say = samples.areas * (samples.weights @ group_totals(sides, shares[sides], len(tree)))
        rows = np.flatnonzero(say)
        if len(rows) == 0:
            continue
        point = tree.armature.points[joint]
        distances = length(point - samples.source[rows])
        reach = weighted_quantile(distances, say[rows], NEAR_SHARE)
        is_near = distances <= KERNEL_CUTOFF * reach
        rows, distances = rows[is_near], distances[is_near]
        near = trust = say[rows] * np.exp(-((distances / reach) ** 2))
        votes = np.einsum("i,kij->kj", np.append(point, 1), blended[rows])
        for _ in range(VOTING_ROUNDS):
            places[index] = trust @ votes / trust.sum()
            misses = length(votes - places[index])
            doubts[index] = weighted_quantile(misses, near, 0.5) + 1e-6 * reach * motions.scales[0]
            trust = near / (1 + (misses / (2 * doubts[index])) ** 2) ** 2
    return Cue(joints, places, doubts)
