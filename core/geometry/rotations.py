"""Nearest rotations, for one matrix or for thousands at once."""

import numpy as np

from ..arrays import Floats
from ..small_matrices import det, svd

NEWTON_STEPS = 4  # With scaling, enough for singular values that differ a hundredfold.


def nearest_rotation(matrix: Floats) -> Floats:
    """The rotation nearest to a (3, 3) matrix, or to each of a few (n, 3, 3), in full precision."""
    left, _, right = svd(matrix)
    left[..., 2] *= np.sign(det(left @ right))[..., None]
    return left @ right


def nearest_rotations(matrices: Floats) -> Floats:
    """The rotation nearest to each of `matrices` (n, 3, 3, ...), also where one is flat or mirrors.

    Adding its cofactors to a matrix keeps its nearest rotation and, after a step or two, makes the
    determinant positive. This Newton iteration is ten times as fast as a batched SVD.
    """
    # With two rows and columns repeated, the factors of all cofactors are slices.
    tiled = np.empty((5, 5, len(matrices), *matrices.shape[3:]), np.float32)
    current = tiled[:3, :3]
    current[:] = np.moveaxis(matrices, 0, 2)
    current *= _inverse_norms(current)
    for _ in range(NEWTON_STEPS):
        tiled[:3, 3:] = tiled[:3, :2]
        tiled[3:] = tiled[:2]
        cofactors = tiled[1:4, 1:4] * tiled[2:, 2:]
        cofactors -= tiled[1:4, 2:] * tiled[2:, 1:4]
        cofactors *= _inverse_norms(cofactors)
        current += cofactors
        current *= _inverse_norms(current)
    current *= 3**0.5
    return np.ascontiguousarray(np.moveaxis(current, 2, 0), matrices.dtype)


def _inverse_norms(entries: Floats) -> Floats:
    return 1 / np.sqrt(np.einsum("ij...,ij...->...", entries, entries) + np.float32(1e-36))


def best_similarity(points: Floats, goals: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The scaled rotation and shift for which `points @ matrix + shift` best meets `goals`."""
    point_mean, goal_mean = (np.average(p, axis=0, weights=weights) for p in (points, goals))
    centered = points - point_mean
    covariance = (centered.T * weights) @ (goals - goal_mean)
    rotation = nearest_rotation(covariance)
    matrix = rotation * np.vdot(covariance, rotation) / (weights @ centered**2).sum()
    return matrix, goal_mean - point_mean @ matrix


def transformed(vectors: Floats, matrices: Floats) -> Floats:
    """`vector @ matrix` for each of `vectors` (n, 3, ...) and of `matrices` (n, 3, 3, ...)."""
    return np.einsum("ni...,nij...->nj...", vectors, matrices)
