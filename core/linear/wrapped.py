"""What `direct.py` does, by SciPy's public functions. Other threads wait for them."""

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded, get_blas_funcs

from ..arrays import Floats


def product(left: Floats, right: Floats) -> Floats:
    """`left` (m, k) times `right` (k, n), which have one precision."""
    return get_blas_funcs("gemm", dtype=left.dtype)(1.0, right.T, left.T).T


def factorize(band: Floats, width: int, panels: list[list[int]] | None = None) -> Floats:
    """The Cholesky factor of a `band`, which it may overwrite, or an `ArithmeticError`.

    A band is a contiguous array whose row i has the entries (i, i), (i, i + 1) and so on, and is
    zero beyond `width` columns. `panels` say how far it is filled, which can save work: each is a
    first row, the row after its last, and the row after the last that it or an earlier one touches.
    The band must have room for that.
    """
    try:
        return cholesky_banded(band[:, :width].T, lower=True, check_finite=False).T
    except np.linalg.LinAlgError as error:
        raise ArithmeticError(str(error)) from error


def solve(factor: Floats, width: int, rows: Floats) -> Floats:
    """(k, n) solutions for the contiguous right sides `rows` (k, n), which it may overwrite."""
    return cho_solve_banded((factor[:, :width].T, True), rows.T, check_finite=False).T
