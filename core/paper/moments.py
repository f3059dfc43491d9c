"""The four moment tensors of one shape."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..arrays import Floats, Ints
from ..linear.dense import product, triple_sums
from ..spectral.gradients import cross_moments
from ..spectral.signatures import heat_signature_derivative, signature_times
from ..spectral.spectrum import Spectrum
from .parameters import Settings

Weighting: TypeAlias = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Moments:
    """Integrals over a surface of unit area, with nu(f, g) = (grad f x grad g) . n."""

    triple: Floats  # mu[i, j, k] = E[phi_i phi_j phi_k]
    signature: Floats  # mu^S[i, q] = E[phi_i psi_q]
    gradient: Floats  # xi[i, j, k, p] = E[nu(phi_i, phi_j) phi_k w_p(|phi_k|)]
    gradient_signature: Floats  # xi^S[i, q, k, p] = E[nu(phi_i, psi_q) phi_k w_p(|phi_k|)]

    def reordered(self, order: Ints, signs: Floats | Ints | None = None) -> "Moments":
        """The moments of the functions signs[i] * phi[order[i]]."""
        s = np.ones(len(order)) if signs is None else signs
        pairs = np.outer(s, s)
        triples, cube = pairs[:, :, None] * s, np.ix_(order, order, order)
        return Moments(
            self.triple[cube] * triples,
            self.signature[order] * s[:, None],
            self.gradient[cube] * triples[..., None],
            self.gradient_signature[order][:, :, order] * pairs[:, None, :, None],
        )


def soft_thresholds(count: int, threshold: float) -> list[Weighting]:
    """`count` weighting functions of |phi| that sum to 1, the one for the largest values first.

    They are tents that peak at TH, 2 TH and so on. Two of them are the paper's w_0 and w_1.
    """
    knots = threshold * np.arange(1, count + 1)

    def tent(heights: Floats) -> Weighting:
        return lambda magnitude: np.interp(magnitude, knots, heights)

    return [tent(heights) for heights in np.eye(count)[::-1]]


def triple_moments(functions: Floats, vertex_areas: Floats) -> Floats:
    """(N, N, N) integrals of the products of three of `functions` (n, N)."""
    return triple_sums(functions, functions * vertex_areas[:, None])


def compute_moments(
    faces: Ints,
    vertex_areas: Floats,
    functions: Floats,
    signatures: Floats,
    weightings: Sequence[Weighting],
) -> Moments:
    """Moments of `functions` (n, N) and `signatures` (n, Q) on outward-wound `faces`."""
    count = functions.shape[1]
    regions = [functions * w(np.abs(functions)) for w in weightings]
    both = np.hstack([functions, signatures])
    crossed = cross_moments(faces, both, np.hstack(regions, dtype=both.dtype))[:count]
    crossed = crossed.reshape(count, both.shape[1], len(weightings), count).swapaxes(2, 3).copy()
    return Moments(
        triple=triple_moments(functions, vertex_areas),
        signature=product(functions.T * vertex_areas, signatures).astype(float),
        gradient=crossed[:, :count],
        gradient_signature=crossed[:, count:],
    )


def standard_signatures(spectrum: Spectrum, settings: Settings) -> Floats:
    """(n, Q) the paper's psi_q."""
    times = signature_times(spectrum, settings.signature_count)
    return heat_signature_derivative(spectrum.first(settings.heat_count), times)


def standard_moments(faces: Ints, spectrum: Spectrum, settings: Settings) -> Moments:
    """Moments with the paper's own signatures and weighting functions.

    The products are in single precision, which is finer than the eigenfunctions are known.
    """
    return compute_moments(
        faces,
        spectrum.vertex_areas.astype(np.float32),
        spectrum.eigenfunctions[:, : settings.count].astype(np.float32),
        standard_signatures(spectrum, settings).astype(np.float32),
        soft_thresholds(settings.weighting_count, settings.threshold),
    )
