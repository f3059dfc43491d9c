"""Nearest rotations, for one matrix or for thousands at once."""

import numpy as np

from ..arrays import Floats
from ..small_matrices import det, svd

NEWTON_STEPS = 4  # With scaling, enough for singular values that differ a hundredfold.
# Where, in a flattened 3 x 3 matrix, the a, b, c and d of each cofactor a b - c d are.
_MINORS = np.array(
    [
        np.roll(np.arange(9).reshape(3, 3), shift, axis=(0, 1)).ravel()
        for shift in ((2, 2), (1, 1), (2, 1), (1, 2))
    ]
)


def nearest_rotation(matrix: Floats) -> Floats:
    """The rotation nearest to a (3, 3) matrix, or to each of a few (n, 3, 3), in full precision."""
    left, _, right = svd(matrix)
    left[..., 2] *= np.sign(det(left @ right))[..., None]
    return left @ right


def nearest_rotations(matrices: Floats) -> Floats:
    """The rotation nearest to each of `matrices` (n, 3, 3), also where one is flat or mirrors.

    Adding its cofactors to a matrix keeps its nearest rotation and, after a step or two, makes the
    determinant positive. This Newton iteration is ten times as fast as a batched SVD.
    """
    current = np.ascontiguousarray(matrices.reshape(-1, 9).T, np.float32)
    current *= _inverse_norms(current)
    for _ in range(NEWTON_STEPS):
        a, b, c, d = current.take(_MINORS, axis=0)
        cofactors = a * b - c * d
        current += cofactors * _inverse_norms(cofactors)
        current *= _inverse_norms(current)
    return np.ascontiguousarray(current.T * 3**0.5, float).reshape(-1, 3, 3)


def _inverse_norms(columns: Floats) -> Floats:
    return 1 / np.sqrt(np.einsum("in,in->n", columns, columns) + np.float32(1e-36))


def best_similarity(points: Floats, goals: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The scaled rotation and shift for which `points @ matrix + shift` best meets `goals`."""
    point_mean, goal_mean = (np.average(p, axis=0, weights=weights) for p in (points, goals))
    centered = points - point_mean
    covariance = (centered.T * weights) @ (goals - goal_mean)
    rotation = nearest_rotation(covariance)
    matrix = rotation * np.vdot(covariance, rotation) / (weights @ centered**2).sum()
    return matrix, goal_mean - point_mean @ matrix


def transformed(vectors: Floats, matrices: Floats) -> Floats:
    """Each of `vectors` (n, 3) times its own one of `matrices` (n, 3, 3): `vector @ matrix`."""
    return np.einsum("ni,nij->nj", vectors, matrices)
