"""The joints' places inside the target."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, group_totals, length, normalized
from ..geometry.rotations import transformed
from ..linear.sparse_solver import solve_definite
from .body_tree import BodyTree
from .bone_motions import Motions, garbled
from .bones import Bones, limb_bend, share_along
from .skin_samples import Samples, weighted_quantile

NEAR_SHARE = 0.3  # The share of two bones' skin that counts as near the joint between them.
KERNEL_CUTOFF = 3.0  # Skin this many times as far has next to no say.
VOTING_ROUNDS = 4
BONE_SLACK = 1.0  # How much less a bone's own length and direction count than its joints' votes.
SLENDER = 3.0  # A limb's bone is this many times as long as its skin's smallest spread.
NEARLY_STRAIGHT = 0.1  # A joint's distance from its limb's chord, as a share of that chord.
STRAIGHT = 1e-3
LEAST_BEND = 0.01  # The same measure: enough to tell an IK solver which way to bend.


def fit_joints(tree: BodyTree, samples: Samples, motions: Motions) -> tuple[Floats, Floats]:
    """(p, 3) the armature's `points` on the target, and (p,) how uncertain each is.

    Those that are no head in `tree` are NaN.
    """
    armature = tree.armature
    joints, joint_of = np.unique(tree.ends[:, 0], return_inverse=True)
    places, doubts = _vote(tree, joints, samples, motions)
    points = np.full(armature.points.shape, np.nan)
    points[joints] = _agree(tree, joint_of, places, doubts, motions)
    slack = np.zeros(len(points))
    slack[joints] = doubts
    return points, slack


def settled(tree: BodyTree, motions: Motions, points: Floats, slack: Floats) -> Floats:
    """The `points` with hinges that fold the right way, and twist bones in line."""
    points = points.copy()
    _bend_hinges(tree, motions, points, slack)
    _straighten_segments(tree.armature, points)
    return points


def _vote(
    tree: BodyTree, joints: Ints, samples: Samples, motions: Motions
) -> tuple[Floats, Floats]:
    """Each joint's place by the skin around it, and how much those votes differ.

    A sample votes for its own place on the target, plus the source's way from it to the joint,
    turned and stretched as its bones are. Under linear blend skinning every vote is exact, and on
    another build the errors cancel around the limb.
    """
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
        is_heard = distances <= KERNEL_CUTOFF * reach
        rows, distances = rows[is_heard], distances[is_heard]
        near = trust = say[rows] * np.exp(-((distances / reach) ** 2))
        votes = np.einsum("i,kij->kj", np.append(point, 1), blended[rows])
        for _ in range(VOTING_ROUNDS):
            places[index] = trust @ votes / trust.sum()
            misses = length(votes - places[index])
            doubts[index] = weighted_quantile(misses, near, 0.5) + 1e-6 * reach * motions.scales[0]
            trust = near / (1 + (misses / (2 * doubts[index])) ** 2) ** 2
    return places, doubts


def _agree(
    tree: BodyTree, joint_of: Ints, places: Floats, doubts: Floats, motions: Motions
) -> Floats:
    """The least-squares balance of the votes, and of each bone's own length and direction."""
    children, parents = np.arange(1, len(tree)), tree.parents[1:]
    spans = tree.heads[children] - tree.heads[parents]
    stretched = length(transformed(spans, motions.matrices[parents, :3, :3]))
    expected = normalized(transformed(spans, motions.turns[parents])) * stretched[:, None]
    relative_miss = motions.misses / (length(motions.spreads) * motions.scales + 1e-300)
    relative_miss = np.where(motions.is_found, relative_miss, np.median(relative_miss))
    relative_miss[garbled(tree, motions) & motions.is_found] = 1
    slack = BONE_SLACK * relative_miss[parents] * stretched + 1e-3 * doubts.min()

    unit = sparse.eye_array(len(places), format="csr")
    system = sparse.vstack([unit, unit[joint_of[children]] - unit[joint_of[parents]]])
    weighted = system.T @ sparse.diags_array(np.concatenate([doubts, slack]) ** -2.0)
    return solve_definite(weighted @ system, weighted @ np.vstack([places, expected]))


def _bend_hinges(tree: BodyTree, motions: Motions, points: Floats, slack: Floats) -> None:
    """Give a nearly straight limb the source's slight bend, which says which way it folds.

    The joint of an IK chain moves as far as that takes, and any other only within its `slack`.
    """
    armature, chains = tree.armature, [chain[:2] for chain in tree.armature.chains]
    is_slender = armature.lengths[tree.members] > SLENDER * motions.spreads[:, 0]
    limbs = [
        (tree.members[upper], tree.members[lower])
        for lower, upper in enumerate(tree.parents)
        if lower and is_slender[[upper, lower]].all() and tree.ends[upper, 1] == tree.ends[lower, 0]
    ]
    for upper, lower in dict.fromkeys([*limbs, *chains]):
        ends = [armature.ends[upper, 0], *armature.ends[lower]]
        if np.isnan(points[ends]).any():
            continue
        source_bend, bend = limb_bend(armature.points[ends]), limb_bend(points[ends])
        chord = points[ends[2]] - points[ends[0]]
        if not STRAIGHT < length(source_bend) < NEARLY_STRAIGHT or length(bend) > NEARLY_STRAIGHT:
            continue
        turn = motions.turns[(tree.ends[:, 0] == ends[0]).argmax()]
        forward = normalized(np.cross(np.cross(chord, source_bend @ turn), chord))
        wanted = forward * np.maximum(bend @ forward, np.minimum(length(source_bend), LEAST_BEND))
        step = (wanted - bend) * length(chord)
        if (upper, lower) not in chains:
            step = forward * min(step @ forward, slack[ends[1]])
        points[ends[1]] += step


def _straighten_segments(armature: Bones, points: Floats) -> None:
    """A joint on the line of a longer bone, as between twist bones, stays on it."""
    is_joint = ~np.isnan(points[:, 0])
    on_line = armature.distances(armature.points) < armature.tolerance
    for bone in np.argsort(armature.lengths):
        if is_joint[armature.ends[bone]].all():
            inner = np.flatnonzero(is_joint & on_line[:, bone])
            shares = share_along(armature.points[inner], armature.heads[bone], armature.tails[bone])
            head, tail = points[armature.ends[bone]]
            points[inner] = head + shares[:, None] * (tail - head)
