"""Pieces of an outfit that are no cloth, such as a sword or a buckle. They do not bend."""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, group_diameters, group_means, length, normalized
from ..geometry.triangles import interpolate, vertex_areas, vertex_normals
from .carrier import Carrier
from .polygons import PolygonMesh
from .projecting import Projector
from .rigid_parts import MOST_PIECES, moved_as_one

BUCKLE = 0.065  # As a share of the body's size: 9 cm.
ONE_SIDE = 0.7  # The length of the mean of the skin's normals under a piece that goes around none.
WHOLLY = 0.98


def outfit_weights(
    outfit: PolygonMesh,
    own: sparse.csr_array,
    carried: sparse.csr_array,
    is_unused: Bools,
    is_prop: Bools,
) -> sparse.csr_array:
    """(n, b) the outfit's `own` on the bones (b,) that no skin uses, such as a skirt's, and for the
    rest those `carried` from the skin. A prop gets one set, which is its own if that is whole."""

    def rows(factors: Floats | Bools, table: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array(sparse.diags_array(factors * 1.0) @ table)

    is_whole = is_prop & (own.sum(axis=1) > WHOLLY)
    kept = rows(is_whole, own) + rows(~is_whole, own @ sparse.diags_array(is_unused * 1.0))
    weights = kept + rows((1 - kept.sum(axis=1)).clip(0) * ~is_whole, carried)
    members = sparse.eye_array(outfit.pieces.max() + 1, format="csr")[outfit.pieces]
    means = rows(is_prop, members) @ rows(1 / members.sum(axis=0), members.T @ weights)
    return sparse.csr_array(means + rows(~is_prop, weights))


def find_props(worn: Carrier, weights: sparse.csr_array) -> Bools:
    """(n,) on pieces that are small, or whose `weights` (n, b) all lie on one bone. What goes
    around the body, as a belt or a shoe does, has to fit it."""
    body, outfit = worn.source, worn.target
    normals = vertex_normals(body.vertices, body.locator.faces)[body.welded]
    normals = interpolate(normals, worn.corners, worn.barycentric)
    totals = (
        sparse.eye_array(outfit.pieces.max() + 1, format="csr")[outfit.pieces].T @ weights
    ).toarray()
    on_one_bone = (totals.max(axis=1, initial=0) > WHOLLY * totals.sum(axis=1))[outfit.pieces]
    pieces, areas = outfit.pieces, vertex_areas(outfit.vertices, outfit.triangles) + 1e-30
    is_beside = length(group_means(pieces, normals, areas, pieces.max() + 1))[pieces] > ONE_SIDE
    is_small = group_diameters(pieces, outfit.vertices) < BUCKLE * body.size
    return is_beside & (on_one_bone | is_small)


def with_rigid_props(
    outfit: PolygonMesh,
    points: Floats,
    is_prop: Bools,
    skin: Projector,
    lowest: Floats,
    *,
    is_mirrored: bool,
) -> Floats:
    """The refitted `points` (n, 3), with each prop in its own shape, and lifted until no vertex is
    under its `lowest` (n,) height over the skin."""
    points = points.copy()
    for piece in np.unique(outfit.pieces[is_prop])[:MOST_PIECES]:
        rows = np.flatnonzero(outfit.pieces == piece)
        points[rows] = moved_as_one(outfit.vertices[rows], points[rows], is_mirrored=is_mirrored)
        heights, normals = skin.heights(points[rows])
        depths = np.where(np.isfinite(heights), lowest[rows].min() - heights, 0).clip(0)
        points[rows] += depths.max() * normalized(depths @ normals)
    return points
