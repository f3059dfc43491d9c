"""First guesses from the paper's cost, grown with the moments into functional maps.

A functional map C (target functions, source functions) says that column j of phi_target @ C
looks like the source's function j.
"""

from itertools import permutations

import numpy as np

from ..arrays import Floats, Ints
from ..linear.dense import nearest_orthonormal, product
from ..paper.cost import automatic_alpha, cost_table
from ..paper.search import all_signs, search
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
    upsampler, maps = Upsampler(pair), pair.unpinned.memoized(_functional_maps)
    return [Guess(upsampler.pairing(matrix), is_rough=True) for matrix in maps]


def _functional_maps(pair: ShapePair) -> list[Floats]:
    """All grow together, so that those which merge are followed only once."""
    source, target = pair.source, pair.target
    choices = _short_guesses(source, target) + _long_guesses(source, target)
    maps = [_as_matrix(*choice) for choice in choices]
    for size in SIZES:
        grown = [
            extend_functional_map(source, target, each, size) if each.shape[1] < size else each
            for each in maps
        ]
        maps = []
        for each in grown:
            if not any(_are_same(each, other) for other in maps):
                maps.append(each)
    return maps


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


def _as_matrix(order: Ints, signs: Floats) -> Floats:
    return np.eye(order.max() + 1)[:, order] * signs


def extend_functional_map(
    source: PreparedShape, target: PreparedShape, functional_map: Floats, size: int
) -> Floats:
    """The map with `size` columns, which should be only a few more than it has.

    With two indices of a moment already matched, it is linear in the third. So the best next map
    is the orthonormal matrix nearest to a correlation of the two shapes' tensors.
    """
    source_shape, target_shape = source.descriptors, target.descriptors
    bands, offered = len(source_shape.band_moments), size + SPARE_FUNCTIONS
    known = np.eye(len(functional_map) + bands, functional_map.shape[1] + bands, dtype=np.float32)
    known[bands:, bands:] = functional_map
    rows, columns = known.shape
    correlation = target_shape.band_moments[:, :offered].T @ source_shape.band_moments[:, :size]
    for source_tensor, target_tensor, weight in (
        (source_shape.products, target_shape.products, 1.0),
        (source_shape.crossings, target_shape.crossings, CROSSING_WEIGHT),
    ):
        matched = target_tensor[:rows, :rows, :offered]
        for _ in range(2):  # Each round maps the first index, and makes it the last.
            matched = product(matched.reshape(rows, -1).T, known)
        wanted = source_tensor[:columns, :columns, :size].reshape(-1, size)
        correlation += weight * product(matched.reshape(offered, -1), wanted)
    ratios = target.spectrum.eigenvalues[:offered, None] / source.spectrum.eigenvalues[:size]
    plausible = np.exp(-0.5 * (np.log(ratios) / EIGENVALUE_SPREAD) ** 2)
    return nearest_orthonormal(correlation * plausible)
