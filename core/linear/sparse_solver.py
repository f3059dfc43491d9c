"""Sparse symmetric positive definite systems that have no narrow band."""

from collections.abc import Callable

from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Floats


def definite_solver(matrix: sparse.sparray) -> Callable[[Floats], Floats]:
    """For right sides (n,) or (n, k). No pivoting is needed, so its order keeps it sparse.

    SciPy frees the factors only in the thread that made them, so let go of the result there.
    """
    return splu(
        sparse.csc_array(matrix),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,  # A surface has few dense blocks to gather.
        panel_size=1,
        options={"SymmetricMode": True},
    ).solve


def dominant_solver(matrix: sparse.sparray) -> Callable[[Floats], Floats]:
    """The same at the user's resolution, where minimum degree ordering stalls on subdivided meshes.

    The matrix need not be symmetric, as long as its diagonal can serve as the pivots.
    """
    options = {"SymmetricMode": True}
    return splu(sparse.csc_array(matrix), "COLAMD", diag_pivot_thresh=0, options=options).solve


def solve_definite(matrix: sparse.sparray, right: Floats) -> Floats:
    return definite_solver(matrix)(right)
