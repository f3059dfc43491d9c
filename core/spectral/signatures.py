"""The heat kernel signature and its derivative, from a spectrum."""

import numpy as np

from ..arrays import Floats, Ints
from ..linear.dense import product
from .spectrum import Spectrum

WAVE_BANDS, WAVE_FUNCTIONS, WAVE_WIDTH = 10, 16, 0.25  # The width is in the log of an eigenvalue.

TIME_RANGE = 50  # The paper samples from 1 / (50 lambda_1) to 1 / lambda_1.


def signature_times(spectrum: Spectrum, count: int) -> Floats:
    return np.geomspace(1 / TIME_RANGE, 1, count) / spectrum.eigenvalues[0]


def heat_signature(spectrum: Spectrum, times: Floats) -> Floats:
    """(n, t) sums of exp(-lambda_i t) phi_i^2."""
    return product(spectrum.eigenfunctions**2, np.exp(-np.outer(spectrum.eigenvalues, times)))


def heat_signature_derivative(spectrum: Spectrum, times: Floats) -> Floats:
    """(n, t) the paper's psi_q: time derivatives of the signature, each of unit norm."""
    eigenvalues = spectrum.eigenvalues
    # The norm cancels any common factor; taking out the slowest decay avoids 0 / 0 at long times.
    rates = -eigenvalues[:, None] * np.exp(-np.outer(eigenvalues - eigenvalues[0], times))
    derivative = product(spectrum.eigenfunctions**2, rates)
    return derivative / np.sqrt(spectrum.vertex_areas @ derivative**2)


def wave_kernel_signatures(spectrum: Spectrum, vertices: Ints) -> Floats:
    """(vertices, WAVE_BANDS) of Aubry, Schlickewei and Cremers. Each band has a mean of 1."""
    energies = np.log(spectrum.eigenvalues)
    centers = np.linspace(energies[0], energies[WAVE_FUNCTIONS - 1], WAVE_BANDS)
    bands = np.exp(-(((energies[:, None] - centers) / WAVE_WIDTH) ** 2) / 2)
    return spectrum.eigenfunctions[vertices] ** 2 @ (bands / bands.sum(axis=0))
