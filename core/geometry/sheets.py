"""The two sides of something thin, such as cloth with a lining."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, dot, length, normalized
from .closest import SurfaceLocator
from .triangles import corner_matrix, used_vertices, vertex_normals

OPPOSED = -0.5  # The cosine between the normals of two sides.


def other_sides(vertices: Floats, faces: Ints, thickness: float) -> sparse.csr_array:
    """Sparse (n, n): row i blends the point on the other side of vertex i, if that is near.

    The faces may be wound either way, but alike on both sides.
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
    return across + _across_rim(vertices, faces, has_point + has_corner > 0, thickness)


def _across_rim(
    vertices: Floats, faces: Ints, is_backed: Bools, thickness: float
) -> sparse.csr_array:
    """On the rim itself normals point outward on both sides. There, the nearest rim vertex."""
    count = len(vertices)
    rim = np.flatnonzero(used_vertices(faces[is_backed[faces].any(axis=1)], count) & ~is_backed)
    if len(rim) < 2:
        return sparse.csr_array((count, count))
    gaps, nearest = KDTree(vertices[rim]).query(vertices[rim], k=[2])
    is_near = gaps[:, 0] < thickness
    ends = rim[is_near], rim[nearest[is_near, 0]]
    return sparse.csr_array((np.ones(is_near.sum()), ends), (count, count))
