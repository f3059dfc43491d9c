"""Weights that came through the air are put right by the target's own volume.

A map takes long hair to the arm beside it. Through the flesh, hair hangs from the head alone.
"""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, group_means
from ..geometry.triangles import vertex_areas, vertex_normals
from ..transfer.polygons import PolygonMesh
from ..volume.chain_weights import harmonic_fields
from ..volume.solid import Solid, solid_of
from .binding import without_faint
from .body_tree import BodyTree, Skin

SIDE = 130  # Voxels. Small bones count as their parents, so this need not be fine.
SMALL = 0.004  # As a share of the skin.
TOUCHING = 0.01  # Two bones share skin if the smaller has this much of its own with the other.
REACHED = 0.02, 0.1  # The field of a bone and its neighbors that gives it no claim, and a full one.
STEM = np.linspace(0.1, 0.9, 9)


def relaxed(
    tree: BodyTree, source: Skin, mesh: PolygonMesh, weights: sparse.csr_array, heads: Floats
) -> sparse.csr_array:
    """The (n, s) `weights`, for bones with those `heads` (s, 3) on the target.

    A bone keeps its weight wherever its harmonic field reaches, or that of one with which it shares
    skin on the source. Elsewhere the weight goes to the bones whose fields are strongest.
    """
    leader = np.arange(len(tree))
    for bone in np.flatnonzero(tree.areas @ tree.lineage < SMALL * tree.areas.sum()):
        leader[bone] = leader[tree.parents[bone]]
    leaders, group = np.unique(leader, return_inverse=True)
    solid = solid_of(mesh.vertices, mesh.triangles, mesh.pieces, SIDE)
    bones = _stems(tree, solid, mesh, weights, heads)
    labels = np.where(bones < 0, -1, group[bones])
    fields = harmonic_fields(solid, labels, len(leaders))
    normals = vertex_normals(mesh.vertices, mesh.locator.faces)[mesh.welded]
    reader = solid.reader(mesh.vertices, normals)

    lost = np.interp(fields @ _neighbors(tree, source, group), REACHED, (1, 0))
    lost[:, ~np.isin(np.arange(len(leaders)), labels)] = 0
    kept = weights.tocoo(copy=True)
    kept.data *= 1 - np.ravel((reader.astype("f4") @ lost.astype("f4"))[kept.row, group[kept.col]])
    fields *= tree.areas[leaders] ** 0.5  # A bone that hardly moves skin is not meant to.
    strongest = np.maximum(fields / fields.max(axis=1, keepdims=True) - 0.3, 0)
    given = reader @ without_faint(sparse.csr_array(strongest))
    given = given @ sparse.eye_array(len(tree), format="csr")[leaders]
    return without_faint(kept.tocsr() + given * (1 - kept.sum(axis=1)).clip(0)[:, None])


def _neighbors(tree: BodyTree, source: Skin, group: Ints) -> Bools:
    """(g, g) whether two of the groups of bones share a joint, or skin."""
    own = source.weights @ sparse.csr_array(np.eye(group.max() + 1)[group])
    shared = (own.T @ (own * source.areas[:, None])).toarray()
    are_near = shared > TOUCHING * np.minimum.outer(shared.diagonal(), shared.diagonal())
    are_near[group[1:], group[tree.parents[1:]]] = True
    return are_near | are_near.T


def _stems(
    tree: BodyTree, solid: Solid, mesh: PolygonMesh, weights: sparse.csr_array, heads: Floats
) -> Ints:
    """(c,) the bone that runs through each cell, or -1. A last one runs into its own skin."""
    table = weights.tocoo()
    say = table.data * vertex_areas(mesh.vertices, mesh.triangles)[table.row] + 1e-300
    middles = group_means(table.col, mesh.vertices[table.row], say, len(tree))
    leaves = np.setdiff1d(table.col, tree.parents)
    owners, ends = np.append(tree.parents[1:], leaves), np.vstack([heads[1:], middles[leaves]])
    points = heads[owners] + STEM[:, None, None] * (ends - heads[owners])
    bones = np.full(len(solid), -1)
    bones[solid.cells_at(points.reshape(-1, 3))] = np.tile(owners, len(STEM))
    return bones
