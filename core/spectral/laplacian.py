"""The cotangent Laplacian with mixed Voronoi areas (Pinkall and Polthier; Meyer et al.)."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, group_totals
from ..geometry.triangles import side_lengths

# Every edge grows by the same tiny amount until each triangle is at least this far, in mean
# edges, from being flat (Sharp and Crane). Sound meshes are left as they are.
FLATNESS_MARGIN = 1e-4


def laplacian(vertices: Floats, faces: Ints) -> tuple[sparse.csc_array, Floats]:
    """The paper's W, sparse (n, n), and the diagonal (n,) of its A.

    W is positive semi-definite, with -(cot a + cot b) / 2 off the diagonal.
    """
    squared, cotangents, areas = _triangle_measures(vertices, faces)
    ends = faces[:, [1, 2, 0]].ravel(), faces[:, [2, 0, 1]].ravel()
    one_way = sparse.csc_array((cotangents.ravel() / 2, ends), (len(vertices),) * 2)
    weights = one_way + one_way.T
    stiffness = sparse.csc_array(sparse.diags_array(weights.sum(axis=1)) - weights)

    beside_edge = squared * cotangents / 8  # Each end's Voronoi area along the edge.
    voronoi = beside_edge.sum(axis=1, keepdims=True) - beside_edge
    obtuse = cotangents < 0
    halves_and_quarters = areas[:, None] * np.where(obtuse, 0.5, 0.25)
    mixed = np.where(obtuse.any(axis=1, keepdims=True), halves_and_quarters, voronoi)
    return stiffness, group_totals(faces.ravel(), mixed.ravel(), len(vertices))


def _triangle_measures(vertices: Floats, faces: Ints) -> tuple[Floats, Floats, Floats]:
    """Per corner (f, 3), the squared opposite edge and the cotangent; per face, the area."""
    sides = side_lengths(vertices, faces)[:, [1, 2, 0]]
    slack = (sides.sum(axis=1, keepdims=True) - 2 * sides).min()
    sides += max(0.0, FLATNESS_MARGIN * sides.mean() - slack)
    half = sides.sum(axis=1, keepdims=True) / 2
    areas = np.sqrt(half[:, 0] * (half - sides).prod(axis=1))
    squared = sides**2
    return squared, (squared.sum(axis=1, keepdims=True) - 2 * squared) / (4 * areas[:, None]), areas
