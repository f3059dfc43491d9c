"""Sparse systems that are so near their diagonal that a factorization would not pay."""

import numpy as np
from scipy import sparse

from ..arrays import Floats

TOLERANCE = 3e-3
MAX_STEPS = 500


def conjugate_gradients(
    matrix: sparse.csr_array, right: Floats, start: Floats, tolerance: float = TOLERANCE
) -> Floats:
    """Improve `start` (n, k) toward the solution for a symmetric positive definite `matrix`.

    It stops at that share of the first residual. Unlike SciPy's, it takes several columns, and
    needs no BLAS in NumPy.
    """
    scales = np.repeat(1 / matrix.diagonal()[:, None], right.shape[1], axis=1)
    solution, residual = start.copy(), right - matrix @ start
    direction = scales * residual
    first = size = np.einsum("nk,nk", residual, direction)
    for _ in range(MAX_STEPS):
        if size <= tolerance**2 * first:
            break
        image = matrix @ direction
        step = size / np.einsum("nk,nk", direction, image)
        solution += step * direction
        residual -= step * image
        scaled = scales * residual
        before, size = size, np.einsum("nk,nk", residual, scaled)
        direction *= size / before
        direction += scaled
    return solution
