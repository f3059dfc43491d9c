"""The two sides of something thin, such as cloth with a lining."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, dot, length, normalized
from .closest import SurfaceLocator
from .graphs import components
from .triangles import corner_matrix, heaviest_corner, used_vertices, vertex_normals

OPPOSED = -0.5  # The cosine between the normals of two sides.
AHEAD = 1e-3  # As a share of the thickness. Less is rounding, between sides that coincide.
CHANCE = 0.1  # Of a piece's vertices. A lining has more.


def other_sides(vertices: Floats, faces: Ints, thickness: float) -> sparse.csr_array:
    """Sparse (n, n): row i blends the point on the other side of vertex i, if that is near.

    The faces may be wound either way, but alike on both sides. Surfaces that face each other
    across air, like two trouser legs, are not two sides.
    """
    normals = vertex_normals(vertices, faces)
    features, count = 2 * thickness * normals, len(vertices)

    def backing(across: sparse.csr_array) -> Floats:
        is_near = length(across @ vertices - vertices) < thickness
        return 1.0 * (is_near & (dot(normalized(across @ normals), normals) < OPPOSED))

    tree = KDTree(np.hstack([vertices, features]))
    opposite = tree.query(np.hstack([vertices, -features]), distance_upper_bound=3 * thickness)[1]
    opposite = np.where(opposite < count, opposite, np.arange(count))
    triangle, weights = SurfaceLocator(vertices, faces, features).closest(
        vertices, -features, quick=True
    )
    points = corner_matrix(faces[triangle], weights, count)
    # At a hem, the walk to the closest point goes around the rim. The nearest vertex serves there.
    corners, has_point = sparse.eye_array(count, format="csr")[opposite], backing(points)
    has_corner = backing(corners) * (1 - has_point)
    across = sparse.diags_array(has_point) @ points + sparse.diags_array(has_corner) @ corners
    is_backed = has_point + has_corner > 0
    is_ahead = is_backed & (dot(across @ vertices - vertices, normals) > AHEAD * thickness)
    piece = components(faces, count)
    is_inside_out = (np.bincount(piece, is_ahead - 0.5) > 0)[piece]
    is_backed &= is_ahead == is_inside_out
    other = heaviest_corner(faces[triangle], weights)
    is_backed &= ~_meets_by_chance(faces, piece, is_backed, np.where(has_point, other, opposite))
    across = sparse.diags_array(is_backed * 1.0) @ across
    is_rim = ~is_backed & used_vertices(faces[is_backed[faces].any(axis=1)], count)
    return across + _across_rim(vertices, is_rim, thickness)


def _meets_by_chance(faces: Ints, piece: Ints, is_backed: Bools, other: Ints) -> Bools:
    """Small patches that no rim joins to their `other` side, as where a cuff dips into a skirt."""
    patch = components(faces[is_backed[faces].any(axis=1)], len(piece))
    is_small = np.bincount(patch)[patch] < CHANCE * np.bincount(piece)[piece]
    is_apart = (piece == piece[other]) & (patch != patch[other])
    return is_small & is_apart


def _across_rim(vertices: Floats, is_rim: Bools, thickness: float) -> sparse.csr_array:
    """On the rim itself normals point outward on both sides. There, the nearest vertex."""
    count, rim = len(vertices), np.flatnonzero(is_rim)
    if len(rim) == 0:
        return sparse.csr_array((count, count))
    gaps, nearest = KDTree(vertices).query(vertices[rim], k=[2])
    is_near = gaps[:, 0] < thickness
    ends = rim[is_near], nearest[is_near, 0]
    return sparse.csr_array((np.ones(is_near.sum()), ends), (count, count))
