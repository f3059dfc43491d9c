"""The joints' places inside the target, from one solve.

It is least squares. Each cue draws its joints by its certainty, and each bone keeps its own length
and direction by its own. A symmetric body's joints are symmetric exactly, and twist bones stay on
their limb's line. A joint that ends up outside the body, or a knee that would fold the wrong way,
becomes one more cue, and the solve is repeated.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Bools, Floats, Ints, length, normalized
from ..geometry.enclosure import are_outside, ways_in
from ..geometry.rotations import transformed
from ..transfer.polygons import PolygonMesh
from .body_tree import BodyTree
from .bone_motions import Motions, garbled
from .bones import STRAIGHT, limb_bend, share_along
from .joint_cues import Cue, joint_doubts
from .rig_symmetry import Symmetry
from .whole_limbs import WHOLE

ROUNDS = 4
BONE_SLACK = 4.0  # How much less a bone's own length and direction count than its joints' votes.
FIRM = 1e-3  # The doubt of a joint that must be somewhere, for that of the cues that it overrules.
SLENDER = 3.0  # A limb's bone is this many times as long as its skin's smallest spread.
NEARLY_STRAIGHT = 0.1  # A joint's distance from its limb's chord, as a share of that chord.
LEAST_BEND = 0.01  # The same measure: enough to tell an IK solver which way to bend.


@dataclass(frozen=True, eq=False)
class JointSolve:
    """Its results are the armature's `points` (p, 3), NaN for those that are no head in `tree`."""

    tree: BodyTree
    motions: Motions
    seen: Floats  # (s,) how much of each bone's skin the target has
    symmetry: Symmetry | None = None

    def balanced(self, cues: Sequence[Cue]) -> Floats:
        points, places, doubts = (np.concatenate(each) for each in zip(*cues, strict=True))
        links, spans, slack = self._bones
        doubts = np.concatenate([doubts, slack + 1e-3 * cues[0].doubts.min()])
        system = sparse.vstack([self._picks(points), links], format="csr")
        weighted = system.T @ sparse.diags_array((np.median(slack) / doubts) ** 2 + 1e-14)
        stiffness = sparse.kron(weighted @ system, np.eye(3))
        rules, offsets = self._rules
        whole = sparse.block_array([[stiffness, rules.T], [rules, None]], format="csc")
        right = np.append(weighted @ np.vstack([places, spans]), offsets)
        result = np.full(self.tree.armature.points.shape, np.nan)
        result[self._joints] = splu(whole).solve(right)[: stiffness.shape[0]].reshape(-1, 3)
        return result

    def settled(self, cues: Sequence[Cue], mesh: PolygonMesh, is_held: Bools) -> Floats:
        """With hinges that fold the right way, and the bones that are `is_held` (s,) inside."""
        points = self.balanced(cues)
        doubts = joint_doubts(cues, len(points)).clip(None, np.ptp(mesh.vertices, axis=0).max())
        held = np.unique(self.tree.ends[is_held, 0])
        depths = np.zeros(len(points))
        depths[self.tree.ends[:, 0]] = self.motions.spreads[:, 0] * self.motions.scales
        firm: dict[int, Floats] = {}
        for _ in range(ROUNDS):
            outside = held[are_outside(mesh.vertices, mesh.triangles, points[held])]
            moves = dict(
                zip(outside, ways_in(mesh.locator, points[outside], depths[outside]), strict=True)
            )
            moves = self._hinges(points, doubts * (not firm)) | moves
            if not moves:
                break
            firm |= moves
            chosen = np.array(list(firm))
            strength = FIRM * np.minimum(doubts[chosen], depths[chosen])
            points = self.balanced([*cues, Cue(chosen, np.array(list(firm.values())), strength)])
        return points

    @cached_property
    def _joints(self) -> Ints:
        return np.unique(self.tree.ends[:, 0])

    def _picks(self, points: Ints) -> sparse.csr_array:
        return sparse.eye_array(len(self._joints), format="csr")[
            np.searchsorted(self._joints, points)
        ]

    @cached_property
    def _bones(self) -> tuple[sparse.csr_array, Floats, Floats]:
        """For each joint and its parent's: their difference, what it should be, and its doubt."""
        tree, motions = self.tree, self.motions
        children, parents = np.arange(1, len(tree)), tree.parents[1:]
        spans = tree.heads[children] - tree.heads[parents]
        stretched = length(transformed(spans, motions.matrices[parents, :3, :3]))
        expected = normalized(transformed(spans, motions.turns[parents])) * stretched[:, None]
        misses = motions.misses / (length(motions.spreads) * motions.scales + 1e-300)
        misses = np.where(motions.is_found, misses, np.median(misses))
        misses[garbled(tree, motions) & motions.is_found] = 1
        links = self._picks(tree.ends[children, 0]) - self._picks(tree.ends[parents, 0])
        # At a cut the votes all come from one side, and the bones must hold.
        slack = BONE_SLACK if self.seen.min() > WHOLE else 1
        return links, expected, slack * misses[parents] * stretched

    @cached_property
    def _rules(self) -> tuple[sparse.csr_array, Floats]:
        """Sparse (r, 3 joints) combinations of coordinates, and the values (r,) that they have."""
        armature, joints = self.tree.armature, self._joints
        rules, offsets = [sparse.csr_array((0, 3 * len(joints)))], [np.empty(0)]
        on_line = armature.distances(armature.points[joints]) < armature.tolerance
        on_line &= np.isin(armature.ends, joints).all(axis=1)
        on_line &= (joints[:, None, None] != armature.ends).all(axis=2)
        if (inner := np.flatnonzero(on_line.any(axis=1))).size:
            bones = (on_line[inner] * armature.lengths).argmax(axis=1)
            ends = armature.heads[bones], armature.tails[bones]
            shares = share_along(armature.points[joints[inner]], *ends)[:, None]
            heads, tails = map(self._picks, armature.ends[bones].T)
            between = heads * (1 - shares) + tails * shares - self._picks(joints[inner])
            rules.append(sparse.kron(between, np.eye(3)))
            offsets.append(np.zeros(3 * len(inner)))
        if self.symmetry:
            mirror, bones = self.symmetry.mirror, np.flatnonzero(self.symmetry.is_symmetric)
            pairs = self.tree.ends[[bones, self.symmetry.twins[bones]], 0].T
            pairs = pairs[~np.isin(pairs, joints[inner]).any(axis=1)]
            # One rule for each joint, so that no two say the same.
            twin = dict(np.sort(pairs, axis=1).tolist())
            sided = {
                right: left for left, right in twin.items() if left != right and right not in twin
            }
            rights, lefts = (
                self._picks(np.array(list(each), np.intp)) for each in (sided, sided.values())
            )
            rules.append(sparse.kron(rights, np.eye(3)) - sparse.kron(lefts, mirror[:3, :3].T))
            offsets.append(np.tile(mirror[3, :3], len(sided)))
            middle = np.array([left for left, right in twin.items() if left == right], np.intp)
            normal = self.symmetry.normal
            rules.append(sparse.kron(self._picks(middle), normal[None]))
            offsets.append(np.full(len(middle), mirror[3, :3] @ normal / 2))
        return sparse.vstack(rules, format="csr"), np.concatenate(offsets)

    def _hinges(self, points: Floats, slack: Floats) -> dict[int, Floats]:
        """Where nearly straight limbs get the source's slight bend, which says which way they fold.

        The joint of an IK chain moves as far as that takes, and any other only within its `slack`.
        """
        tree, motions, moves = self.tree, self.motions, {}
        armature, chains = tree.armature, [chain[:2] for chain in tree.armature.chains]
        is_slender = armature.lengths[tree.members] > SLENDER * motions.spreads[:, 0]
        limbs = [
            (tree.members[upper], tree.members[lower])
            for lower, upper in enumerate(tree.parents)
            if lower
            and is_slender[[upper, lower]].all()
            and tree.ends[upper, 1] == tree.ends[lower, 0]
        ]
        for upper, lower in dict.fromkeys([*limbs, *chains]):
            ends = [armature.ends[upper, 0], *armature.ends[lower]]
            if np.isnan(points[ends]).any():
                continue
            source_bend, bend = limb_bend(armature.points[ends]), limb_bend(points[ends])
            chord = points[ends[2]] - points[ends[0]]
            if (
                not STRAIGHT < length(source_bend) < NEARLY_STRAIGHT
                or length(bend) > NEARLY_STRAIGHT
            ):
                continue
            turn = motions.turns[(tree.ends[:, 0] == ends[0]).argmax()]
            forward = normalized(np.cross(np.cross(chord, source_bend @ turn), chord))
            wanted = forward * np.maximum(
                bend @ forward, np.minimum(length(source_bend), LEAST_BEND)
            )
            step = (wanted - bend) * length(chord)
            if (upper, lower) not in chains:
                step = forward * min(step @ forward, slack[ends[1]])
            if length(step) > STRAIGHT / 10 * length(chord):
                moves[ends[1]] = points[ends[1]] + step
        return moves
