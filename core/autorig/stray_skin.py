"""Skin that was read from the wrong limb, where two touch: a thumb that lies on a thigh."""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Ints, group_totals
from ..geometry.graphs import components
from ..geometry.triangles import vertex_areas
from ..rigging.bones import lineage
from ..transfer.polygons import PolygonMesh

FAR = 5  # Bones with this many joints between them share no skin.
LEAK = 0.03
ISLAND = 0.5  # A patch with less of its bone's skin, that borders a far bone's, may be misread.


def misread(mesh: PolygonMesh, weights: sparse.csr_array, parents: Ints) -> Bools:
    """(n,) by the `weights` (n, b) for bones with those `parents` (b,)."""
    above = lineage(parents).astype(float)
    depths = above.sum(axis=1)
    is_far = depths[:, None] + depths - 2 * above @ above.T > FAR
    bone = weights.argmax(axis=1).ravel()
    rows = np.repeat(np.arange(len(bone)), np.diff(weights.indptr))
    is_leaky = group_totals(rows, weights.data * is_far[bone[rows], weights.indices]) > LEAK

    ends, areas = bone[mesh.edges], vertex_areas(mesh.vertices, mesh.triangles)
    patch = components(mesh.edges[ends[:, 0] == ends[:, 1]], len(bone))[mesh.welded]
    is_small = group_totals(patch, areas)[patch] < ISLAND * group_totals(bone, areas)[bone]
    borders = patch[mesh.edges[is_far[ends[:, 0], ends[:, 1]]]]
    return is_leaky | (is_small & np.isin(patch, borders))
