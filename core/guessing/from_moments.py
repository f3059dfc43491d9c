"""First guesses from the paper's cost, grown with the moments into functional maps.

A functional map C (target functions, source functions) says that column j of phi_target @ C
looks like the source's function j.
"""

from itertools import permutations

import numpy as np

from ..arrays import Floats, Ints
from ..fitting.shape_pair import ShapePair
from ..linear.dense import nearest_orthonormal, product
from ..paper.cost import automatic_alpha, total_costs
from ..paper.search import all_signs, search
from ..shape.descriptors import MOMENT_FUNCTIONS
from ..shape.preparation import PreparedShape
from .guess import Guess
from .upsampling import SPARE_FUNCTIONS, Upsampler

SHORT_LENGTH = 5  # Functions in a short guess, chosen from one more than that.
SHORT_ORDERS = 40  # Of the 720 orders, those whose eigenvalues agree best are priced.
SHORT_GUESSES = 10
LONG_GUESSES = 4  # From the paper's own search, each different in its first functions.
SAME_MAP = 0.95  # The mean cosine between the columns of two maps that upsampling would merge.
EIGENVALUE_SPREAD = 0.5  # Of the log ratio; functions farther apart hardly mix.
CROSSING_WEIGHT = 100.0  # Brings the gradient moments, which tell left from right, level.


def moment_guesses(pair: ShapePair) -> list[Guess]:
    upsampler, maps = Upsampler(pair), pair.unpinned.remembered(_functional_maps)
    return [Guess(upsampler.pairing(matrix), is_rough=True) for matrix in maps]


def _functional_maps(pair: ShapePair) -> list[Floats]:
    source, target = pair.source, pair.target
    choices = _short_guesses(source, target) + _long_guesses(source, target)
    distinct: list[Floats] = []
    for choice in choices:
        matrix = extend_functional_map(source, target, _as_matrix(*choice))
        if all((matrix * other).sum() < SAME_MAP * matrix.shape[1] for other in distinct):
            distinct.append(matrix)
    return distinct


def _short_guesses(source: PreparedShape, target: PreparedShape) -> list[tuple[Ints, Floats]]:
    moments = source.moments.reordered(np.arange(SHORT_LENGTH))
    alpha, signs = automatic_alpha(moments), all_signs(SHORT_LENGTH)
    orders = np.array(list(permutations(range(SHORT_LENGTH + 1), SHORT_LENGTH)))
    ratios = source.spectrum.eigenvalues[:SHORT_LENGTH] / target.spectrum.eigenvalues[orders]
    orders = orders[np.argsort((np.log(ratios) ** 2).sum(axis=1), kind="stable")[:SHORT_ORDERS]]
    totals = np.concatenate([total_costs(moments, target.moments, signs, o, alpha) for o in orders])
    best = np.argsort(totals, kind="stable")[:SHORT_GUESSES]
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
    source: PreparedShape, target: PreparedShape, functional_map: Floats
) -> Floats:
    """Extend a map two functions at a time.

    With two indices of a moment already matched, it is linear in the third. So the best next map
    is the orthonormal matrix nearest to a correlation of the two shapes' tensors.
    """
    source_shape, target_shape = source.descriptors, target.descriptors
    bands = len(source_shape.band_moments)
    ratios = np.log(target.spectrum.eigenvalues[:, None] / source.spectrum.eigenvalues)
    plausible = np.exp(-0.5 * (ratios / EIGENVALUE_SPREAD) ** 2)
    first = functional_map.shape[1] // 2 * 2 + 2
    for size in range(first, MOMENT_FUNCTIONS - SPARE_FUNCTIONS + 1, 2):
        offered = size + SPARE_FUNCTIONS
        known = np.eye(*np.add(functional_map.shape, bands), dtype=np.float32)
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
        functional_map = nearest_orthonormal(correlation * plausible[:offered, :size])
    return functional_map
