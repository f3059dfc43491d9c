"""How each bone's skin is turned and stretched, from the source at rest to the target."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from ..arrays import Bools, Floats, dot, length
from ..geometry.rotations import nearest_rotation
from ..linear.sparse_solver import solve_definite
from .body_tree import BodyTree, Skin
from .bones import affine
from .skin_samples import Samples

ROUNDS = 6
OUTLIER = 1.0  # A sample that misses by this many of its bone's typical misses counts a quarter.
STIFFNESS = 0.005  # Pulls a stretch toward a uniform scale, as a share of the skin's variance.
UNSEEN_STIFFNESS = 0.3  # The same, for skin that the target does not have.
COHESION = 0.1  # How much a gap at a joint counts, against the same miss of a whole bone.
LEAST_COVER = 0.03  # The target lacks a bone's part if the map reaches less of its skin.
LEAST_SEEN = 0.1  # Or if less of it has a counterpart.
DOUBT = 1.5  # A turn within this many times its uncertainty is a difference of shape, not of pose.
# A last bone, such as a toe, that is turned this far on a fit this uncertain has a twisted map.
WILD_TURN, WILD_DOUBT = np.radians(60), np.radians(10)
MOST_STRETCH = 2.5  # Beside the body's scale.
APPENDAGE = 0.03  # An ear or a finger has less of the skin.


@dataclass(frozen=True, eq=False)
class Motions:
    """For each bone of a `BodyTree`: its (s, 4, 4) best `matrices`, and its (s, 3, 3) `turns`.

    A turn is only the difference of pose. `misses` (s,) are the typical residuals on the target,
    and `spreads` (s, 3) the standard deviations of the source's skin, the smallest first.
    """

    matrices: Floats
    turns: Floats
    misses: Floats
    spreads: Floats
    is_found: Bools

    @cached_property
    def scales(self) -> Floats:
        return np.sqrt((self.matrices[:, :3, :3] ** 2).sum(axis=(1, 2)) / 3)

    def whole_turn(self, tree: BodyTree) -> Floats:
        """(3, 3) how the body as a whole is turned."""
        return nearest_rotation(np.tensordot(tree.areas * self.is_found, self.turns, 1))

    def apply(self, levers: sparse.csr_array) -> Floats:
        """(n, 3) where the bones take points of the source that have these `Skin.levers`."""
        return levers @ self.matrices[..., :3].reshape(-1, 3)


def fit_motions(tree: BodyTree, source: Skin, samples: Samples, seen: Floats) -> Motions:
    """Fit linear blend skinning to the samples, with less and less weight on those that miss.

    Each round is one linear system: the samples are met, the bones hold together at their joints,
    and each bone stays near the scaled rotation that the last round found for it. The less of its
    skin is `seen` (s,) on the target, the more it keeps the source's shape, at the body's scale.
    """
    cover = samples.areas @ samples.weights
    is_found = (cover > LEAST_COVER * tree.areas) & (seen >= LEAST_SEEN)
    is_found[0] |= not is_found.any()
    masses, variances = np.maximum(cover, LEAST_COVER * tree.areas), source.variances
    totals, unseen = np.trace(variances, axis1=1, axis2=2), (1 - seen) ** 2 * tree.areas
    stiffness = np.kron((STIFFNESS * masses + UNSEEN_STIFFNESS * unseen) * totals, (1, 1, 1, 1e-12))
    fixed = sparse.diags_array(stiffness) + _joint_springs(tree, masses)

    spread, covariances = samples.moments
    sizes, say = np.trace(spread, axis1=1, axis2=2) + 1e-9 * totals, samples.areas
    columns = samples.levers.T.tocsr()
    weighted = columns.copy()
    for _ in range(ROUNDS):
        turns = nearest_rotation(covariances)
        scales = (covariances * turns).sum(axis=(1, 2)) / sizes
        scales += (1 - seen) * (np.average(scales, weights=cover * seen + 1e-300) - scales)
        for lost in np.flatnonzero(~is_found):
            donor = tree.parents[lost] if lost else (cover * is_found).argmax()
            turns[lost], scales[lost] = turns[donor], scales[donor]
        uniform = np.pad(scales[:, None, None] * turns, ((0, 0), (0, 1), (0, 0))).reshape(-1, 3)
        weighted.data = columns.data * say[columns.indices]
        system = fixed + weighted @ samples.levers
        solved = solve_definite(system, weighted @ samples.target + stiffness[:, None] * uniform)
        blocks = solved.reshape(-1, 4, 3)
        covariances, sizes = variances @ blocks[:, :3], totals

        miss = length(samples.levers @ solved - samples.target)
        misses = (say * miss) @ samples.weights / np.maximum(say @ samples.weights, 1e-300)
        misses += 1e-6 * np.sqrt(totals) * scales.mean()
        say = samples.areas / (1 + (miss / (OUTLIER * (samples.weights @ misses))) ** 2) ** 2

    squares, axes = np.linalg.eigh(variances)
    fitted = Motions(affine(blocks[:, :3], blocks[:, 3]), turns, misses, np.sqrt(squares), is_found)
    return replace(fitted, turns=_pose_turns(tree, fitted, axes, seen))


def is_mirror_image(samples: Samples) -> bool:
    """Whether most of the skin maps to its mirror image, left for right."""
    handedness = np.sign(np.linalg.det(samples.moments[1]))
    return bool(handedness @ (samples.areas @ samples.weights) < 0)


def garbled(tree: BodyTree, motions: Motions) -> Bools:
    """(s,) the bones of each small appendage in which the fit has to stretch one out of measure.

    The map has taken a long ear to a part of a short one, and shows neither pose nor direction.
    """
    stretches = np.linalg.norm(motions.matrices[:, :3, :3], 2, (1, 2))
    is_overdone = stretches > MOST_STRETCH * np.average(motions.scales, weights=tree.areas)
    is_fork = np.bincount(tree.parents[1:], minlength=len(tree)) > 1
    is_small = tree.areas @ tree.lineage < APPENDAGE * tree.areas.sum()
    in_appendage = is_small & ~(is_fork @ tree.lineage)
    return tree.lineage @ (in_appendage & ((is_overdone & in_appendage) @ tree.lineage))


def _joint_springs(tree: BodyTree, masses: Floats) -> sparse.sparray:
    """(4 s, 4 s) the quadratic form of the gaps between each bone's head and its parent."""
    gaps = tree.joint_gaps(COHESION * np.minimum(masses, masses[tree.parents]))
    return gaps.T @ gaps


def _pose_turns(tree: BodyTree, motions: Motions, axes: Floats, seen: Floats) -> Floats:
    """Drop what of each turn the fit cannot tell from none, against its parent or the whole body.

    Otherwise a head or a foot of another shape would be taken for one that is tilted.
    """
    squares = motions.spreads**2
    levers = np.sqrt(dot(squares, np.ones(3))[:, None] - squares) * motions.scales[:, None]
    misses = np.tile(motions.misses[:, None], 3)
    # A map that slides around a round limb leaves no residual there, so ask the whole body.
    misses[:, 2] = np.maximum(misses[:, 2], np.average(motions.misses, weights=tree.areas))
    doubts = DOUBT * misses / np.maximum(levers * seen[:, None], 1e-30)
    whole = motions.whole_turn(tree)
    turns, is_telling = motions.turns.copy(), motions.is_found & ~garbled(tree, motions)
    for bone, parent in enumerate(tree.parents):
        neighbor = turns[parent] if parent >= 0 else whole
        bases = np.array([neighbor, whole])
        # SciPy's matrices act on columns, and so are the transposes of ours.
        angles = Rotation.from_matrix(bases @ turns[bone].T).as_rotvec() @ axes[bone]
        is_wild = length(angles[0]) > WILD_TURN and doubts[bone].max() > WILD_DOUBT
        if not is_telling[bone] or (is_wild and bone not in tree.parents):
            turns[bone] = neighbor
            continue
        nearer = length(angles / doubts[bone]).argmin()
        kept = np.maximum(1 - doubts[bone] ** 4 / (angles[nearer] ** 4 + 1e-100), 0)
        own = Rotation.from_rotvec(axes[bone] @ (kept * angles[nearer])).as_matrix().T
        turns[bone] = own @ bases[nearer]
    return turns
