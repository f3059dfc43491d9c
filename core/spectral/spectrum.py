"""The lowest eigenfunctions of the Laplace-Beltrami operator."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..linear.dense import product
from ..linear.lanczos import largest_eigenpairs
from ..linear.sparse_solver import definite_solver

SHIFT = 1.0  # Makes W + SHIFT A definite; small beside the first eigenvalue at unit area.
TOLERANCE, ROUGH_TOLERANCE = 2e-4, 2e-2  # Even the second is less than remeshing changes.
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
    solve: Any = definite_solver(system)
    try:
        return largest_eigenpairs(
            lambda rows: solve((rows * root).T).T * root, len(root), tolerances
        )
    finally:  # Not even a traceback may carry the factors off to another thread.
        solve = None
