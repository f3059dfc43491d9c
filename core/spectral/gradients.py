"""Gradients of functions that are linear on each triangle, and their cross products."""

import numpy as np

from ..arrays import Floats, Ints, dot
from ..geometry.triangles import corner_points, face_areas, interpolate, sum_at_vertices
from ..linear.dense import product


def edge_differences(values: Floats, faces: Ints) -> tuple[Floats, Floats]:
    """The paper's D F: how `values` (n, k) change along each face's two first edges."""
    first, second, third = corner_points(values, faces)
    return second - first, third - first


def face_gradients(vertices: Floats, faces: Ints, values: Floats) -> Floats:
    """(f, k, 3) gradients of `values` (n, k); zero on a face without area."""
    edge_u, edge_v = edge_differences(vertices, faces)
    normal = np.cross(edge_u, edge_v)
    normal /= np.maximum(dot(normal, normal), np.finfo(float).tiny)[:, None]
    along_u, along_v = np.cross(edge_v, normal), np.cross(normal, edge_u)
    du, dv = edge_differences(values, faces)
    return du[:, :, None] * along_u[:, None] + dv[:, :, None] * along_v[:, None]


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
    areas = face_areas(vertices, faces) + np.finfo(float).tiny
    weighted = face_gradients(vertices, faces, values).reshape(len(faces), -1) * areas[:, None]
    sums = sum_at_vertices(np.column_stack([weighted, areas]), faces, len(vertices))[at]
    return (sums[:, :-1] / sums[:, -1:]).reshape(len(at), -1, 3)
