"""First guesses from the paper's cost, grown with the moments into functional maps.

A functional map C (target functions, source functions) says that column j of phi_target @ C
looks like the source's function j.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import permutations

import numpy as np

from ..arrays import Floats, Ints
from ..linear.dense import nearest_orthonormal, product
from ..paper.cost import automatic_alpha, cost_table
from ..paper.search import all_signs, search
from ..parallel import in_parallel
from ..registration.shape_pair import ShapePair
from ..shape.descriptors import MOMENT_FUNCTIONS
from ..shape.preparation import PreparedShape
from .guess import Guess
from .upsampling import SPARE_FUNCTIONS, Upsampler

SHORT_LENGTH = 5  # Functions in a short guess, chosen from one more than that.
SHORT_ORDERS = 40  # Of the 720 orders, those whose eigenvalues agree best are priced.
SHORT_GUESSES = 10
LONG_GUESSES = 4  # From the paper's own search, each different in its first functions.
SIZES = range(SHORT_LENGTH + 1, MOMENT_FUNCTIONS - SPARE_FUNCTIONS + 1, 2)
SAME_MAP = 0.99  # The mean cosine between two maps' columns. With less, they may yet grow apart.
EIGENVALUE_SPREAD = 0.5  # Of the log ratio; functions farther apart hardly mix.
CROSSING_WEIGHT = 100.0  # Brings the gradient moments, which tell left from right, level.


def moment_guesses(pair: ShapePair) -> list[Guess]:
    upsampler, maps = Upsampler(pair), pair.unpinned.memoized(_all_functional_maps)
    pairings = in_parallel([partial(upsampler.pairing, matrix) for matrix in maps])
    return [Guess(pairing, is_rough=True) for pairing in pairings]


def _all_functional_maps(pair: ShapePair) -> list[Floats]:
    return list(functional_maps(pair))


def functional_maps(pair: ShapePair) -> Iterator[Floats]:
    """The likeliest first. One that grows into an earlier one is followed no further."""
    source, target = pair.source, pair.target
    extension, earlier = _Extension(source, target), defaultdict[int, list[Floats]](list)
    for guesses in _short_guesses, _long_guesses:
        for order, signs in guesses(source, target):
            matrix: Floats = np.eye(order.max() + 1)[:, order] * signs
            for size in SIZES:
                if matrix.shape[1] < size:
                    matrix = extension.extended(matrix, size)
                if any(_are_same(matrix, other) for other in earlier[size]):
                    break
                earlier[size].append(matrix)
            else:
                yield matrix


def _are_same(one: Floats, other: Floats) -> bool:
    return one.shape == other.shape and np.vdot(one, other) >= SAME_MAP * one.shape[1]


def _short_guesses(source: PreparedShape, target: PreparedShape) -> list[tuple[Ints, Floats]]:
    moments = source.moments.reordered(np.arange(SHORT_LENGTH))
    alpha, signs = automatic_alpha(moments), all_signs(SHORT_LENGTH)
    orders = np.array(list(permutations(range(SHORT_LENGTH + 1), SHORT_LENGTH)))
    ratios = source.spectrum.eigenvalues[:SHORT_LENGTH] / target.spectrum.eigenvalues[orders]
    orders = orders[np.argsort((np.log(ratios) ** 2).sum(axis=1), kind="stable")[:SHORT_ORDERS]]
    totals = cost_table(moments, target.moments, np.tile(signs, (len(orders), 1, 1)), orders, alpha)
    best = np.argsort(totals.ravel(), kind="stable")[:SHORT_GUESSES]
    return [(orders[index // len(signs)], signs[index % len(signs)]) for index in best]


def _long_guesses(source: PreparedShape, target: PreparedShape) -> list[tuple[Ints, Floats]]:
    guesses: dict[bytes, tuple[Ints, Floats]] = {}
    for choice in search(source.moments, target.moments, automatic_alpha(source.moments)):
        start = ((choice.order + 1) * choice.signs)[:SHORT_LENGTH].tobytes()
        guesses.setdefault(start, (choice.order, choice.signs.astype(float)))
    return list(guesses.values())[:LONG_GUESSES]


class _Extension:
    """With two indices of a moment already matched, it is linear in the third.

    So the best next map is the orthonormal matrix nearest to a correlation of the two shapes'
    tensors.
    """

    def __init__(self, source: PreparedShape, target: PreparedShape) -> None:
        own, other = source.descriptors, target.descriptors
        self._bands = len(own.band_moments)
        self._band_correlation = other.band_moments.T @ own.band_moments
        self._target = np.stack([other.products, other.crossings], axis=3)
        self._source = np.stack([own.products, CROSSING_WEIGHT * own.crossings])
        ratios = target.spectrum.eigenvalues[:, None] / source.spectrum.eigenvalues
        self._plausible = np.exp(-0.5 * (np.log(ratios) / EIGENVALUE_SPREAD) ** 2)

    def extended(self, functional_map: Floats, size: int) -> Floats:
        """The map with `size` columns, which should be only a few more than it has."""
        rows, columns = (self._bands + each for each in functional_map.shape)
        known, offered = np.eye(rows, columns, dtype=np.float32), size + SPARE_FUNCTIONS
        known[self._bands :, self._bands :] = functional_map
        matched = self._target[:rows, :rows, :offered]
        for _ in range(2):  # Each round maps the first index, and makes it the last.
            matched = product(matched.reshape(rows, -1).T, known)
        wanted = self._source[:, :columns, :columns, :size].reshape(-1, size)
        correlation = product(matched.reshape(offered, -1), wanted)
        correlation = correlation + self._band_correlation[:offered, :size]
        return nearest_orthonormal(correlation * self._plausible[:offered, :size])
