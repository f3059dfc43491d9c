"""The lowest eigenfunctions of the Laplace-Beltrami operator."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Floats
from ..linear.dense import product
from ..linear.lanczos import largest_eigenpairs

SHIFT = 1.0  # Makes W + SHIFT A definite; small beside the first eigenvalue at unit area.
TOLERANCE, ROUGH_TOLERANCE = 1e-5, 2e-2  # Even the second is less than remeshing changes.
MAX_RESIDUAL = 1e-4  # Of phi_i W phi_j from what it should be, relative to the eigenvalues.


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Solutions of W phi = lambda A phi in rising order, without the constant one."""

    eigenvalues: Floats  # (k,)
    eigenfunctions: Floats  # (n, k), orthonormal under `vertex_areas`
    vertex_areas: Floats  # (n,)

    def first(self, count: int) -> "Spectrum":
        return Spectrum(self.eigenvalues[:count], self.eigenfunctions[:, :count], self.vertex_areas)


def solve_spectrum(
    stiffness: sparse.csc_array, vertex_areas: Floats, count: int, rough_count: int = 0
) -> Spectrum:
    """The first `count` eigenpairs of a connected surface, and `rough_count` less precise ones.

    Each function is signed so that its value of largest magnitude is positive. Raises
    `ArithmeticError` if they are unsound.
    """
    root, shift = np.sqrt(vertex_areas), SHIFT / vertex_areas.sum()
    tolerances = np.repeat([TOLERANCE, ROUGH_TOLERANCE], [1 + count, rough_count])
    try:
        system = stiffness + sparse.diags_array(shift * vertex_areas)
        inverted, vectors = _of_inverse(sparse.csc_array(system), root, tolerances)
    except (RuntimeError, np.linalg.LinAlgError) as error:
        raise ArithmeticError("the eigensolver failed") from error
    eigenvalues, rows = 1 / inverted[1:] - shift, vectors[1:] / root
    rows *= np.sign(np.take_along_axis(rows, np.abs(rows).argmax(axis=1)[:, None], axis=1))
    functions = np.ascontiguousarray(rows.T)
    if len(eigenvalues) < count + rough_count:
        raise ArithmeticError("it has too few vertices")
    expected = eigenvalues[:count]
    residuals = product(rows[:count], stiffness @ functions[:, :count]) - np.diag(expected)
    if not (residuals**2 < MAX_RESIDUAL**2 * np.outer(expected, expected)).all():
        raise ArithmeticError("the eigenfunctions do not satisfy their equation")
    return Spectrum(eigenvalues, functions, vertex_areas)


def _of_inverse(
    system: sparse.csc_array, root: Floats, tolerances: Floats
) -> tuple[Floats, Floats]:
    """The largest eigenpairs in the variable sqrt(A) phi, where the problem is an ordinary one."""
    factors = splu(
        system,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,  # A surface has few dense blocks to gather.
        panel_size=1,
        options={"SymmetricMode": True},
    )
    try:
        return largest_eigenpairs(
            lambda rows: factors.solve((rows * root).T).T * root, len(root), tolerances
        )
    finally:  # SciPy frees them only in this thread, so not even a traceback may carry them off.
        factors = None
