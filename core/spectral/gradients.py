"""Gradients of functions that are linear on each triangle, and their cross products."""

import numpy as np

from ..arrays import Floats, Ints, length
from ..geometry.triangles import area_vectors, corner_points, interpolate, sum_at_vertices
from ..linear.dense import product


def edge_differences(values: Floats, faces: Ints) -> tuple[Floats, Floats]:
    """The paper's D F: how `values` (n, k) change along each face's two first edges."""
    first, second, third = corner_points(values, faces)
    return second - first, third - first


def cross_moments(faces: Ints, functions: Floats, weights: Floats) -> Floats:
    """(i, i, k) integrals of (grad f_i x grad f_j) . n times w_k, for (n, i) and (n, k) values.

    On a triangle, area times the cross product is (du_i dv_j - dv_i du_j) / 2, whatever its
    shape, so no coordinates are needed.
    """
    face_weights = interpolate(weights, faces, np.ones(faces.shape, weights.dtype))
    du, dv = (np.ascontiguousarray(each.T) for each in edge_differences(functions, faces))
    sums = np.zeros((len(du), len(du), weights.shape[1]))
    for i in range(1, len(du)):
        sums[i, :i] = product(du[i] * dv[:i] - dv[i] * du[:i], face_weights)
    return (sums - sums.transpose(1, 0, 2)) / 6


def vertex_gradients(vertices: Floats, faces: Ints, values: Floats, at: Ints) -> Floats:
    """(a, k, 3) gradients of `values` (n, k) at the vertices `at`, as means by area."""
    vectors = area_vectors(vertices, faces)
    areas = length(vectors) + np.finfo(float).tiny
    # With a row for each coordinate or value, every product runs through memory in order.
    (edge_u, edge_v), (du, dv) = (
        [each.T.copy() for each in edge_differences(table, faces)] for table in (vertices, values)
    )
    x, y, z = vectors.T / (2 * areas)
    # Area times gradient is half the normal, crossed with this.
    a, b, c = edge_u[:, None] * dv - edge_v[:, None] * du
    weighted = np.stack([y * c - z * b, z * a - x * c, x * b - y * a], axis=1)
    table = np.vstack([weighted.reshape(-1, len(faces)), areas]).T
    sums = sum_at_vertices(table, faces, len(vertices))[at]
    return (sums[:, :-1] / sums[:, -1:]).reshape(len(at), -1, 3)
