"""Sparse symmetric positive definite systems that have no narrow band."""

from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Floats


def solve_definite(matrix: sparse.sparray, right: Floats) -> Floats:
    """For `right` (n,) or (n, k). Such a matrix needs no pivoting, so its order keeps it sparse."""
    ordering = {"permc_spec": "MMD_AT_PLUS_A", "options": {"SymmetricMode": True}}
    return splu(sparse.csc_array(matrix), diag_pivot_thresh=0, **ordering).solve(right)
