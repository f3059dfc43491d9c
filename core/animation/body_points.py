"""What of a character can touch the floor or itself: the outermost points of each bone's skin."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, length, normalized
from ..rigging.body_tree import Skin
from .anatomy import Anatomy
from .bone_tree import BoneTree
from .limb_joints import Limb

DIRECTIONS = 60
MOST_VERTICES = 3000  # Of one bone.
LONGEST_HAND = 0.6  # Beside its arm. What lies farther from the wrist is something that it holds.
# Without a skin, the girths of trunk, thigh and any other bone, for the leg's length.
TRUNK_GIRTH, THIGH_GIRTH, GIRTH = 0.16, 0.08, 0.04


def sphere_points(count: int) -> Floats:
    """(count, 3) unit vectors, spread evenly, from straight down to straight up."""
    z, angles = np.linspace(-1, 1, count), np.pi * (3 - 5**0.5) * np.arange(count)
    radii = np.sqrt(1 - z**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), z])


@dataclass(frozen=True, eq=False)
class Body:
    """A `tree` in a reference pose, from which all (f, s, 4, 4) `matrices` here move its nodes.

    Its points have sparse (k, 4 s) `Skin.levers`, and are mostly those of their `owners` (k,).
    They are only a guess unless it `has_skin`. `trunk` has the nodes from the hips to the head.
    """

    tree: BoneTree
    levers: sparse.csr_array
    owners: Ints
    has_skin: bool
    is_upright: bool
    trunk: list[int]
    legs: list[Limb]
    arms: list[Limb]

    def carried(self, matrices: Floats) -> "Body":
        """With the pose of one (4, 4) or (s, 4, 4) `matrices` as its reference."""
        blocks = np.broadcast_to(matrices, (len(self.tree), 4, 4))
        levers = sparse.csr_array(
            self.levers @ sparse.block_diag(list(map(sparse.coo_array, blocks)))
        )
        return replace(self, tree=self.tree.moved(matrices), levers=levers)

    @cached_property
    def points(self) -> Floats:
        return self.levers @ np.tile(np.eye(4, 3), (len(self.tree), 1))

    @cached_property
    def feet(self) -> list[int]:
        """For each leg the node below which it has skin to stand on."""
        return [self.holder(leg.joints[-1]) for leg in self.legs]

    @cached_property
    def floor(self) -> float:
        return float(self.points[self.below(self.feet or [0]), 2].min())

    @cached_property
    def leg_length(self) -> float:
        lengths = [self.tree.arcs(leg.joints)[-1] for leg in self.legs]
        return float(np.mean(lengths or [self.tree.size / 2]))

    def holder(self, node: int) -> int:
        """The node, or the nearest above it, that has points at or below it."""
        return node if self.below([node]).any() else self.holder(self.tree.parents[node])

    def below(self, nodes: list[int]) -> Bools:
        """(k,) the points of those nodes and of all that hangs from them."""
        return self.tree.below(nodes)[self.owners]

    def posed(self, matrices: Floats, chosen: Bools | Ints) -> Floats:
        """(f, k, 3) the `chosen` points."""
        columns = matrices[..., :3].transpose(1, 2, 0, 3).reshape(4 * len(self.tree), -1)
        return (self.levers[chosen] @ columns).reshape(-1, len(matrices), 3).swapaxes(0, 1)

    def heights(self, matrices: Floats) -> Floats:
        """(k, f) of all points."""
        return self.levers @ np.ascontiguousarray(matrices[..., 2].reshape(len(matrices), -1).T)

    def soles(self, matrices: Floats) -> Floats:
        """(f,) the height of the lowest foot."""
        return self.heights(matrices)[self.below(self.feet)].min(axis=0)


def body_of(
    tree: BoneTree, skin: Skin | None, anatomy: Anatomy, legs: list[Limb], arms: list[Limb]
) -> Body:
    """The `tree` is at rest, as is the `skin`, which has a column for each of its rig's bones."""
    trunk = anatomy.trunk.spine + anatomy.trunk.neck
    if skin is None:
        points, owners = _guessed(tree, anatomy, trunk, legs)
        weights = sparse.eye_array(len(tree), format="csr")[owners]
    else:
        to_nodes = (
            sparse.eye_array(skin.weights.shape[1], format="csr")[tree.bones].T * ~tree.is_end
        )
        points, owners, weights = _outermost(skin, sparse.csr_array(skin.weights @ to_nodes))
        is_own = np.ones(len(points), bool)
        for arm in arms if anatomy.is_upright else ():
            gaps = (
                length(points - tree.heads[arm.joints[-1]]) * tree.lineage[owners, arm.joints[-1]]
            )
            is_own &= gaps < LONGEST_HAND * tree.arcs(arm.joints)[-1]
        points, owners, weights = points[is_own], owners[is_own], weights[is_own]
    levers = Skin.of(points, np.empty((0, 3), np.intp), weights).levers
    return Body(tree, levers, owners, skin is not None, anatomy.is_upright, trunk, legs, arms)


def _outermost(skin: Skin, weights: sparse.csr_array) -> tuple[Floats, Ints, sparse.csr_array]:
    totals, directions = weights.sum(axis=1), sphere_points(DIRECTIONS).T
    strongest = np.where((totals > 0) & (skin.areas > 0), weights.argmax(axis=1).ravel(), -1)
    found = []
    for node in np.unique(strongest[strongest >= 0]):
        rows = np.flatnonzero(strongest == node)
        lowest = rows[skin.vertices[rows, 2].argmin()]
        rows = rows[:: 1 + len(rows) // MOST_VERTICES]
        # As if it were round, so that a flat hand and a long shin get points all around.
        points = skin.vertices[rows] - skin.vertices[rows].mean(axis=0)
        variances, axes = np.linalg.eigh(points.T @ points)
        rounded = points @ (axes / np.sqrt(variances.clip(0) + 1e-3 * variances.max() + 1e-30))
        found += [lowest, *rows[(rounded @ directions).argmax(axis=0)]]
    rows = np.unique(found)
    weights = sparse.csr_array(weights[rows] / totals[rows, None])
    return skin.vertices[rows], strongest[rows], weights


def _guessed(
    tree: BoneTree, anatomy: Anatomy, trunk: list[int], legs: list[Limb]
) -> tuple[Floats, Ints]:
    """A ball around each joint, and soles that are level with the lowest."""
    leg = anatomy.leg_length
    radii = np.full(len(tree), GIRTH * leg)
    radii[trunk] = TRUNK_GIRTH * leg
    for limb in legs:
        radii[limb.joints[:2]] = THIGH_GIRTH * leg
        radii[tree.lineage[:, limb.joints[-1]]] = 0
    nodes = np.flatnonzero(tree.lineage[:, anatomy.root])
    owners = np.where(tree.is_end, tree.parents, np.arange(len(tree)))
    owners[[limb.joints[1] for limb in legs]] = [limb.joints[0] for limb in legs]
    points = [
        (tree.heads[nodes, None] + radii[nodes, None, None] * sphere_points(14)).reshape(-1, 3)
    ]
    owned = [np.repeat(owners[nodes], 14)]
    for limb in (limb for limb in legs if limb.beyond):
        # The ball of the foot or its tip is about on the sole, and the heel is under the ankle.
        ankle, shin = tree.heads[limb.joints[-1]], np.diff(tree.heads[limb.joints[-2:]], axis=0)[0]
        down = np.array([0, 0, -1.0]) if -shin[2] > 0.9 * length(shin) else normalized(shin)
        points.append([ankle + down * max((tree.heads[limb.beyond[0]] - ankle) @ down, 0)])
        owned.append(np.array(limb.joints[-1:]))
    return np.vstack(points), np.concatenate(owned)
