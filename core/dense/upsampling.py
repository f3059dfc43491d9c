"""From a small functional map to a pairing of patches: ZoomOut (Melzi et al.), with orientation."""

import numpy as np

from ..arrays import Floats, dot, normalized
from ..geometry.rotations import nearest_orthonormal
from ..progress import Progress
from .descriptors import Descriptors
from .pairing import Pairing, distinct, squared_distances
from .seeds import SPARE_FUNCTIONS

SIZES = (20, 24, 28, 32, 36, 40)
# Beside a mean squared difference of the functions, which is 2 for unrelated points.
ORIENTATION_WEIGHT = 0.15
CURVATURE_WEIGHT = 0.05
MERGED_BELOW = 0.015  # A third of a patch.


class Upsampler:
    """Alternates nearest neighbors in the eigenfunctions with fitting a larger map to them."""

    def __init__(self, source: Descriptors, target: Descriptors, steering: Floats | None) -> None:
        """`steering` (target patches, source patches) is an extra cost for each pair."""
        self._source, self._target = source, target
        self._prior = squared_distances(target.coarse_curvature, source.coarse_curvature)
        self._prior *= CURVATURE_WEIGHT
        if steering is not None:
            self._prior += steering

    def pairing(self, functional_map: Floats) -> Pairing:
        return Pairing.cheapest(self._costs(functional_map))

    def prior_pairing(self) -> Pairing:
        """By curvature and steering alone."""
        return Pairing.cheapest(self._prior)

    def refined(self, pairings: list[Pairing], progress: Progress) -> list[Pairing]:
        """Better pairings, the cheapest first. Those that run together are followed only once."""
        shapes = self._source, self._target
        for step, size in enumerate(SIZES):
            progress("Upsampling candidates", step / len(SIZES))
            scored = []
            for index in distinct(pairings, *shapes, MERGED_BELOW):
                costs = self._costs(self._functional_map(pairings[index], size))
                pairing = Pairing.cheapest(costs)
                scored.append((pairing.mean(costs, *shapes), pairing))
            pairings = [pairing for _, pairing in sorted(scored, key=lambda entry: entry[0])]
        return pairings

    def _functional_map(self, pairing: Pairing, size: int) -> Floats:
        ours = self._source.functions[:, :size]
        theirs = self._target.functions[:, : size + SPARE_FUNCTIONS]
        forward = (theirs.T * self._target.coarse.areas) @ ours[pairing.to_source]
        backward = (theirs[pairing.to_target].T * self._source.coarse.areas) @ ours
        return nearest_orthonormal(forward + backward)

    def _costs(self, functional_map: Floats) -> Floats:
        rows, size = functional_map.shape
        matrix = functional_map.astype(np.float32)
        theirs, ours = self._target.functions[:, :rows] @ matrix, self._source.functions[:, :size]
        costs = squared_distances(theirs / size**0.5, ours / size**0.5)
        costs += self._prior

        # The paper's nu, point by point: 1 where two tangent planes agree in the embedding,
        # -1 where one is the mirror image of the other.
        their_u, their_v = _orthonormal(*self._target.slopes[:, :, :rows] @ matrix)
        our_u, our_v = _orthonormal(*self._source.slopes[:, :, :size])
        their_u *= ORIENTATION_WEIGHT
        costs -= (their_u @ our_u.T) * (their_v @ our_v.T)
        costs += (their_u @ our_v.T) * (their_v @ our_u.T)
        return costs


def _orthonormal(u: Floats, v: Floats) -> tuple[Floats, Floats]:
    u = normalized(u)
    return u, normalized(v - dot(u, v)[:, None] * u)
