"""The heat kernel and what follows from it, at a mesh's own vertices.

All of it is for the mesh scaled to unit area, from the first `count` eigenfunctions after the
constant one. Pass a prepared shape to solve for them only once.
"""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .mesh import Mesh
from .paper.parameters import MAX_HEAT_COUNT, Settings, require_integer
from .shape.preparation import PreparedShape, prepare
from .spectral import signatures
from .spectral.spectrum import Spectrum


def heat_kernel(
    mesh: Mesh | PreparedShape, vertex: int, time: float, *, count: int = Settings.heat_count
) -> Floats:
    """(n,) K_t(vertex, .): the heat everywhere, `time` after one unit was put at `vertex`."""
    embedded = diffusion_map(mesh, time / 2, count=count)
    return 1 + embedded @ _row(embedded, vertex)  # The 1 is the constant function's share.


def heat_kernel_signature(
    mesh: Mesh | PreparedShape, times: ArrayLike | None = None, *, count: int = Settings.heat_count
) -> Floats:
    """(n, t) K_t(x, x) - 1, by default at the paper's six times."""
    shape, spectrum = _shape_and_spectrum(mesh, count)
    return shape.at_input_vertices(signatures.heat_signature(spectrum, _times(spectrum, times)))


def heat_kernel_signature_derivative(
    mesh: Mesh | PreparedShape, times: ArrayLike | None = None, *, count: int = Settings.heat_count
) -> Floats:
    """(n, t) the signature's derivative in time, each column of unit norm over the surface."""
    shape, spectrum = _shape_and_spectrum(mesh, count)
    derivative = signatures.heat_signature_derivative(spectrum, _times(spectrum, times))
    return shape.at_input_vertices(derivative)


def diffusion_map(
    mesh: Mesh | PreparedShape, time: float, *, count: int = Settings.heat_count
) -> Floats:
    """(n, count) exp(-lambda_i time) phi_i; at time 0, the eigenfunctions themselves."""
    shape, spectrum = _shape_and_spectrum(mesh, count)
    decay = np.exp(-spectrum.eigenvalues * _times(spectrum, time).item())
    return shape.at_input_vertices(spectrum.eigenfunctions * decay)


def diffusion_distance(
    mesh: Mesh | PreparedShape, vertex: int, time: float, *, count: int = Settings.heat_count
) -> Floats:
    """(n,) the distance from `vertex` to every vertex in the diffusion map."""
    embedded = diffusion_map(mesh, time, count=count)
    return np.linalg.norm(embedded - _row(embedded, vertex), axis=1)


def _shape_and_spectrum(mesh: Mesh | PreparedShape, count: int) -> tuple[PreparedShape, Spectrum]:
    require_integer("count", count, 1, MAX_HEAT_COUNT)
    shape = prepare(mesh)
    return shape, shape.spectrum_of(count)


def _times(spectrum: Spectrum, times: ArrayLike | None) -> Floats:
    if times is None:
        return signatures.signature_times(spectrum, Settings.signature_count)
    values = np.asarray(times, float).ravel()
    if not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError(f"A time must be a finite number from 0 up, not {times!r}.")
    return values


def _row(table: Floats, vertex: int) -> Floats:
    require_integer("vertex", vertex, 0, len(table) - 1)
    return table[vertex]
