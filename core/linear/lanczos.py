"""The largest eigenpairs of a symmetric operator, by the block Lanczos method.

ARPACK takes one vector at a time, which leaves it waiting for memory, and one thread at a time.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import cholesky, eigh, inv

from ..arrays import Floats, length
from .dense import product

BLOCK = 6  # It finds as many equal eigenvalues. The symmetries of a mesh give five at most.
# The basis that is usually enough, and the largest: so many vectors for each pair, and some more.
USUAL, LARGEST = (2, 18), (6, 120)


def largest_eigenpairs(
    apply: Callable[[Floats], Floats], size: int, tolerances: Floats
) -> tuple[Floats, Floats]:
    """Falling eigenvalues (count,) and vectors (count, size), where `apply` maps rows to rows.

    Each residual is below its one of `tolerances` (count,), as a share of its eigenvalue.
    """
    count = len(tolerances)
    usual, largest = (int(each * count + more) // BLOCK * BLOCK for each, more in (USUAL, LARGEST))
    if size <= largest:
        return _largest(apply(np.eye(size)), count)
    basis, projected = np.empty((largest, size)), np.zeros((largest, largest))
    block = _orthonormalized(apply(np.random.default_rng(0).normal(size=(BLOCK, size))))[0]
    for end in range(BLOCK, largest + 1, BLOCK):
        basis[end - BLOCK : end] = block
        rest = apply(block)
        recent = slice(max(end - 2 * BLOCK, 0), end)
        projected[end - BLOCK : end, recent] = shares = product(rest, basis[recent].T)
        rest = rest - product(shares, basis[recent])
        # In exact arithmetic that would do. Rounding grows slowly enough to be taken out of two
        # blocks at once (Grcar), which reads the basis half as often.
        if end % (2 * BLOCK) == 0:
            last, earlier = np.vstack([block, rest]), basis[: end - BLOCK]
            last -= product(product(last, earlier.T), earlier)
            basis[end - BLOCK : end], rest = np.split(last, 2)
        block, coupling = _orthonormalized(rest)
        if end >= usual:
            values, mixtures = _largest(projected[:end, :end], count)
            if (length(mixtures[:, -BLOCK:] @ coupling) < tolerances * values).all():
                return values, product(mixtures, basis[:end])
    raise ArithmeticError("the eigensolver did not converge")


def _orthonormalized(rows: Floats) -> tuple[Floats, Floats]:
    """Orthonormal rows, and the square matrix that takes them to `rows`."""
    triangle = cholesky(product(rows, rows.T), lower=True, check_finite=False)
    return product(inv(triangle, check_finite=False), rows), triangle


def _largest(lower: Floats, count: int) -> tuple[Floats, Floats]:
    values, vectors = eigh(lower, driver="evd", check_finite=False)
    return values[::-1][:count], vectors.T[::-1][:count]
