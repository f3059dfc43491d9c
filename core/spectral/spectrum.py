"""The lowest eigenfunctions of the Laplace-Beltrami operator."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, SuperLU, eigsh, splu

from ..arrays import Floats

SHIFT = 1.0  # Makes W + SHIFT A definite; small beside the first eigenvalue at unit area.
SOLVER_TOLERANCE = 1e-8
SPARE = 4  # Lanczos is late to find the second of two equal eigenvalues; these give it time.
MAX_RESTARTS = 100
MAX_RESIDUAL = 1e-4  # Of W phi - lambda A phi, relative to lambda A phi.


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Solutions of W phi = lambda A phi in rising order, without the constant one."""

    eigenvalues: Floats  # (k,)
    eigenfunctions: Floats  # (n, k), orthonormal under `vertex_areas`
    vertex_areas: Floats  # (n,)

    def first(self, count: int) -> "Spectrum":
        return Spectrum(self.eigenvalues[:count], self.eigenfunctions[:, :count], self.vertex_areas)


def factorize(matrix: sparse.sparray) -> SuperLU:
    """Factorize a symmetric positive definite matrix, which needs no pivoting."""
    return splu(
        sparse.csc_array(matrix),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )


def solve_spectrum(stiffness: sparse.csc_array, vertex_areas: Floats, count: int) -> Spectrum:
    """The first `count` eigenpairs of a connected surface; `ArithmeticError` if they are unsound.

    Each function is signed so that its value of largest magnitude is positive.
    """
    root = np.sqrt(vertex_areas)
    shift = SHIFT / vertex_areas.sum()
    try:
        solve = factorize(stiffness + sparse.diags_array(shift * vertex_areas)).solve
        # Shift and invert, in the variable sqrt(A) phi, where the problem is an ordinary one.
        inverse = LinearOperator(stiffness.shape, lambda x: root * solve(root * x), dtype=float)
        start = np.random.default_rng(0).normal(size=len(root))
        inverted, vectors = eigsh(
            inverse, count + 1 + SPARE, v0=start, tol=SOLVER_TOLERANCE, maxiter=MAX_RESTARTS
        )
    except (ArpackError, RuntimeError, TypeError) as error:
        raise ArithmeticError("the eigensolver failed") from error
    order = np.argsort(-inverted)[1 : count + 1]
    eigenvalues, functions = 1 / inverted[order] - shift, vectors[:, order] / root[:, None]
    functions *= np.sign(functions[np.abs(functions).argmax(axis=0), np.arange(count)])

    expected = vertex_areas[:, None] * functions * eigenvalues
    residuals = np.linalg.norm(stiffness @ functions - expected, axis=0)
    if not (residuals < MAX_RESIDUAL * np.linalg.norm(expected, axis=0)).all():
        raise ArithmeticError("the eigenfunctions do not satisfy their equation")
    return Spectrum(eigenvalues, np.ascontiguousarray(functions), vertex_areas)
