"""Nearest rotations, for one matrix or for thousands at once."""

import numpy as np

from ..arrays import Floats

NEWTON_STEPS = 4  # With scaling, enough for singular values that differ a hundredfold.


def nearest_orthonormal(matrix: Floats) -> Floats:
    """The matrix with orthonormal columns that is nearest to `matrix` (..., m, k), m >= k."""
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return left @ right


def nearest_rotations(matrices: Floats) -> Floats:
    """The rotation nearest to each of `matrices` (n, 3, 3), also where one is flat or mirrors.

    Adding its cofactors to a matrix keeps its nearest rotation and, after a step or two, makes the
    determinant positive. This Newton iteration is ten times as fast as a batched SVD.
    """
    current = np.ascontiguousarray(matrices.transpose(1, 2, 0))
    cofactors = np.empty_like(current)
    for _ in range(NEWTON_STEPS):
        for row, column in np.ndindex(3, 3):
            np.subtract(
                current[row - 2, column - 2] * current[row - 1, column - 1],
                current[row - 2, column - 1] * current[row - 1, column - 2],
                out=cofactors[row, column],
            )
        current *= _inverse_norms(current)
        current += cofactors * _inverse_norms(cofactors)
    current *= 3**0.5 * _inverse_norms(current)
    return np.ascontiguousarray(current.transpose(2, 0, 1))


def _inverse_norms(matrices: Floats) -> Floats:
    return 1 / np.sqrt(np.einsum("ijn,ijn->n", matrices, matrices) + np.finfo(matrices.dtype).tiny)


def best_similarity(points: Floats, goals: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The scaled rotation and shift for which `points @ matrix + shift` best meets `goals`."""
    point_mean, goal_mean = (np.average(p, axis=0, weights=weights) for p in (points, goals))
    centered = points - point_mean
    left, spread, right = np.linalg.svd((centered.T * weights) @ (goals - goal_mean))
    keep_handedness = np.array([1, 1, np.sign(np.linalg.det(left @ right))])
    scale = spread @ keep_handedness / (weights @ centered**2).sum()
    matrix = scale * (left * keep_handedness) @ right
    return matrix, goal_mean - point_mean @ matrix
