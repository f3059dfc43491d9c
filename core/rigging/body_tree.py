"""The bones that move skin, joined as the body joins them.

An armature's own hierarchy does not say that: a foot may hang from an IK control, and a generated
rig ties its deforming bones together by constraints.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, group_totals
from ..geometry.triangles import corner_matrix, face_areas
from .bones import Bones, lineage

LEAST_AREA = 1e-7  # A bone with a smaller share of the skin has only stray weights.
THINNEST = 1e-3  # As a share of the body. No skin counts as thinner, even if it is flat.
FAR_PARENT = 0.15  # A parent this share of the body away, with no skin in common, is no neighbor.


@dataclass(frozen=True, eq=False)
class Skin:
    """A mesh at rest, with sparse (n, bones) `weights` and the `face_areas` (f,)."""

    vertices: Floats
    faces: Ints
    weights: sparse.csr_array
    face_areas: Floats

    @staticmethod
    def of(vertices: Floats, faces: Ints, weights: sparse.csr_array) -> "Skin":
        return Skin(vertices, faces, weights, face_areas(vertices, faces))

    @cached_property
    def areas(self) -> Floats:
        """(n,) a third of the area around each vertex."""
        return group_totals(
            self.faces.ravel(), np.repeat(self.face_areas / 3, 3), len(self.vertices)
        )

    @cached_property
    def size(self) -> float:
        return float(max(np.ptp(axis[self.areas > 0]) for axis in self.vertices.T))

    @cached_property
    def levers(self) -> sparse.csr_array:
        """Sparse (n, 4 bones) each weight times (x, y, z, 1).

        Linear blend skinning is `levers @ matrices.reshape(-1, 4)`. That stays exact inside a
        large face if the levers are interpolated, and not if weights and points are.
        """
        count, bones = self.weights.shape
        rows = np.repeat(np.arange(count), np.diff(self.weights.indptr))
        values = self.weights.data[:, None] * np.column_stack([self.vertices, np.ones(count)])[rows]
        blocks = values[:, None], self.weights.indices, self.weights.indptr
        return sparse.bsr_array(blocks, (count, 4 * bones)).tocsr()

    @cached_property
    def variances(self) -> Floats:
        """(bones, 3, 3) of each bone's skin, which must have some area."""
        points = self.vertices - self.vertices[self.areas.argmax()]
        shares = sparse.csr_array(self.weights * self.areas[:, None]).T
        totals = shares.sum(axis=1)[:, None]
        means = shares @ points / totals
        squares = shares @ (points[:, :, None] * points[:, None]).reshape(-1, 9) / totals
        variances = squares.reshape(-1, 3, 3) - means[:, :, None] * means[:, None]
        return variances + (THINNEST * self.size) ** 2 * np.eye(3)


@dataclass(frozen=True, eq=False)
class BodyTree:
    """`members` (s,) are bones of `armature`, the trunk first. `parents` (s,) index that list."""

    armature: Bones
    members: Ints
    parents: Ints
    areas: Floats  # (s,) how much of the source's skin each moves

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def heads(self) -> Floats:
        return self.armature.heads[self.members]

    @cached_property
    def ends(self) -> Ints:
        return self.armature.ends[self.members]

    @cached_property
    def lineage(self) -> Bools:
        return lineage(self.parents)

    def joint_gaps(self, costs: Floats) -> sparse.csr_array:
        """Sparse (s, 4 s) levers for the gap at each head, times the root of its `costs` (s,)."""
        pivots = np.column_stack([self.heads, np.ones(len(self))]) * np.sqrt(costs)[:, None]
        children, shape = np.arange(1, len(self)), (len(self), 4 * len(self))
        columns = 4 * np.stack([children, self.parents[1:]])[..., None] + np.arange(4)
        rows = np.broadcast_to(children[:, None], columns.shape)
        values = np.stack([pivots[1:], -pivots[1:]])
        return sparse.csr_array((values.ravel(), (rows.ravel(), columns.ravel())), shape)


def body_tree(bones: Bones, skin: Skin) -> BodyTree:
    areas = skin.areas @ skin.weights
    skinned = np.flatnonzero(areas > LEAST_AREA * areas.sum())
    corners = corner_matrix(skin.faces, np.ones(skin.faces.shape), len(skin.vertices))
    on_faces = corners @ skin.weights[:, skinned]
    shared = on_faces.T @ (on_faces * skin.face_areas[:, None])
    contact = shared.toarray() / shared.sum()
    gaps = bones.distances(bones.heads[skinned], skinned) / skin.size

    ancestors = np.tril(lineage(bones.parents)[np.ix_(skinned, skinned)], -1)
    parents = np.where(ancestors, np.arange(len(skinned)), -1).max(axis=1)
    own = np.arange(len(skinned)), parents
    parents[(contact[own] == 0) & (gaps[own] > FAR_PARENT)] = -1

    # A loose branch joins the bone that ends at its head, else shares most skin, else is nearest.
    meets = bones.ends[skinned, :1] == bones.ends[skinned, 1]
    affinity = 2 * meets + np.where(contact > 0, contact, -gaps)
    branches = lineage(parents)
    loose = np.flatnonzero(parents < 0).tolist()
    trunk = max(loose, key=lambda bone: areas[skinned] @ branches[:, bone])
    loose.remove(trunk)
    order = np.flatnonzero(branches[:, trunk])
    joined = order[affinity[:, order].argmax(axis=1)]  # Each bone's best partner so far.
    while loose:
        bone = loose.pop(affinity[loose, joined[loose]].argmax())
        parents[bone], branch = joined[bone], np.flatnonzero(branches[:, bone])
        order = np.append(order, branch)
        options = np.column_stack([joined, np.tile(branch, (len(joined), 1))])
        joined = options[own[0], np.take_along_axis(affinity, options, 1).argmax(axis=1)]
    place = np.append(np.argsort(order), -1)
    return BodyTree(bones, skinned[order], place[parents[order]], areas[skinned[order]])
