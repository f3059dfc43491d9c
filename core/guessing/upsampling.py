"""From a small functional map to a pairing of patches: ZoomOut (Melzi et al.), with orientation."""

import numpy as np

from ..arrays import Floats, dot, normalized, squared_distances
from ..fitting.pairing import Pairing, distinct
from ..fitting.shape_pair import ShapePair
from ..geometry.rotations import nearest_orthonormal
from ..progress import Progress

SIZES = (20, 24, 28, 32, 36, 40)
SPARE_FUNCTIONS = 4  # The target offers this many more, since their order may differ.
# Beside a mean squared difference of the functions, which is 2 for unrelated points.
ORIENTATION_WEIGHT = 0.15
CURVATURE_WEIGHT = 0.05
MERGED_BELOW = 0.015  # A third of a patch.


class Upsampler:
    """Alternates nearest neighbors in the eigenfunctions with fitting a larger map to them."""

    def __init__(self, pair: ShapePair) -> None:
        self._source, self._target = source, target = pair.descriptors
        steering = pair.pins.steering(source, target)
        self._prior = squared_distances(target.coarse_curvature, source.coarse_curvature)
        self._prior *= CURVATURE_WEIGHT
        if steering is not None:
            self._prior += steering

    def pairing(self, functional_map: Floats) -> Pairing:
        return Pairing.cheapest(self._costs(functional_map))

    def prior_pairing(self) -> Pairing:
        """By curvature and landmarks alone."""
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
        source_functions = self._source.functions[:, :size]
        target_functions = self._target.functions[:, : size + SPARE_FUNCTIONS]
        forward = (target_functions.T * self._target.coarse.areas) @ source_functions[
            pairing.to_source
        ]
        backward = (
            target_functions[pairing.to_target].T * self._source.coarse.areas
        ) @ source_functions
        return nearest_orthonormal(forward + backward)

    def _costs(self, functional_map: Floats) -> Floats:
        rows, size = functional_map.shape
        matrix = functional_map.astype(np.float32)
        target_functions, source_functions = (
            self._target.functions[:, :rows] @ matrix,
            self._source.functions[:, :size],
        )
        costs = squared_distances(target_functions / size**0.5, source_functions / size**0.5)
        costs += self._prior

        # The paper's nu, point by point: 1 where two tangent planes agree in the embedding,
        # -1 where one is the mirror image of the other.
        target_u, target_v = _orthonormal(*self._target.slopes[:, :, :rows] @ matrix)
        source_u, source_v = _orthonormal(*self._source.slopes[:, :, :size])
        target_u *= ORIENTATION_WEIGHT
        costs -= (target_u @ source_u.T) * (target_v @ source_v.T)
        costs += (target_u @ source_v.T) * (target_v @ source_u.T)
        return costs


def _orthonormal(u: Floats, v: Floats) -> tuple[Floats, Floats]:
    u = normalized(u)
    return u, normalized(v - dot(u, v)[:, None] * u)
