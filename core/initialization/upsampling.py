"""From a small functional map to a pairing of patches: ZoomOut (Melzi et al.), with orientation."""

from functools import partial

import numpy as np

from ..arrays import Floats, dot, normalized
from ..linear.dense import nearest_orthonormal, product, squared_distances
from ..parallel import in_parallel
from ..progress import Progress
from ..registration.pairing import Pairing, distinct
from ..registration.shape_pair import ShapePair
from ..shape.descriptors import Descriptors

SIZES = (22, 28, 34, 40)  # With longer steps, maps between unlike bodies stay slid.
SPARE_FUNCTIONS = 4  # The target offers this many more, since their order may differ.
# Beside a mean squared difference of the functions, which is 2 for unrelated points.
ORIENTATION_WEIGHT = 0.15
CURVATURE_WEIGHT = 0.05
MERGED_BELOW = 0.035  # Less than a patch.
DOUBT = 5.0  # The log of how much dearer a contender may be, for each unit that the best costs.
ANOTHER_MAP = 0.1  # The mean distance on the source from the best, of a runner-up to offer.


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
            kept = distinct(pairings, *shapes, MERGED_BELOW)
            scored = in_parallel([partial(self._improved, pairings[i], size) for i in kept])
            pairings = self._contenders(scored)
        return pairings

    def _contenders(self, scored: list[tuple[float, Pairing]]) -> list[Pairing]:
        """The cheapest first. The more alike the shapes, the less it takes to rule one out."""
        scored, areas = sorted(scored, key=lambda entry: entry[0]), self._target.coarse.areas
        kept, has_runner_up = list[Pairing](), False
        for cost, pairing in scored:
            best = scored[0][0] + ORIENTATION_WEIGHT  # A perfect pairing would have 0.
            is_close = cost + ORIENTATION_WEIGHT <= best * np.exp(DOUBT * min(best, 1))
            is_other = areas @ pairing.separation(scored[0][1], self._source) > ANOTHER_MAP
            if not kept or is_close or (is_other and not has_runner_up):
                kept.append(pairing)
                has_runner_up |= bool(is_other)
        return kept

    def _improved(self, pairing: Pairing, size: int) -> tuple[float, Pairing]:
        costs = self._costs(self._functional_map(pairing, size))
        pairing = Pairing.cheapest(costs)
        return pairing.mean(costs, self._source, self._target), pairing

    def _functional_map(self, pairing: Pairing, size: int) -> Floats:
        source, target = self._source, self._target
        on_source = np.concatenate([pairing.to_source, np.arange(len(source.coarse))])
        on_target = np.concatenate([np.arange(len(target.coarse)), pairing.to_target])
        areas = np.concatenate([target.coarse.areas, source.coarse.areas], dtype=np.float32)
        weighted = target.functions[on_target, : size + SPARE_FUNCTIONS].T * areas
        return nearest_orthonormal(product(weighted, source.functions[on_source, :size]))

    def _costs(self, functional_map: Floats) -> Floats:
        rows, size = functional_map.shape
        matrix = functional_map.astype(np.float32)
        source_functions = self._source.functions[:, :size]
        target_functions = product(self._target.functions[:, :rows], matrix)
        costs = squared_distances(target_functions / size**0.5, source_functions / size**0.5)
        costs += self._prior

        # The paper's nu, point by point: 1 where two tangent planes agree in the embedding,
        # -1 where one is the mirror image of the other.
        target_u, target_v = _orthonormal(*product(self._target.slopes[:, :, :rows], matrix))
        source_u, source_v = self._source.memoized(_tangent_planes, size)
        target_u *= ORIENTATION_WEIGHT
        for first, second in (source_v, source_u), (-source_u, source_v):
            term = product(target_u, first.T)
            term *= product(target_v, second.T)
            costs += term
        return costs


def _tangent_planes(shape: Descriptors, size: int) -> tuple[Floats, Floats]:
    return _orthonormal(*shape.slopes[:, :, :size])


def _orthonormal(u: Floats, v: Floats) -> tuple[Floats, Floats]:
    u = normalized(u)
    return u, normalized(v - dot(u, v)[:, None] * u)
