"""First guesses from the paper's cost, grown with the moments into functional maps.

A functional map C (target functions, source functions) says that column j of phi_target @ C
looks like the source's function j.
"""

from itertools import permutations

import numpy as np

from ..arrays import Floats, Ints
from ..geometry.rotations import nearest_orthonormal
from ..paper.cost import automatic_alpha, total_costs
from ..paper.search import all_signs, search
from ..shape import PreparedShape
from .descriptors import MOMENT_FUNCTIONS

SHORT_LENGTH = 5  # Functions in a short guess, chosen from one more than that.
SHORT_ORDERS = 40  # Of the 720 orders, those whose eigenvalues agree best are priced.
SHORT_GUESSES = 10
LONG_GUESSES = 4  # From the paper's own search, each different in its first functions.
SPARE_FUNCTIONS = 4  # The target offers this many more, since their order may differ.
EIGENVALUE_SPREAD = 0.5  # Of the log ratio; functions farther apart hardly mix.
CROSSING_WEIGHT = 100.0  # Brings the gradient moments, which tell left from right, level.


def moment_maps(source: PreparedShape, target: PreparedShape) -> list[Floats]:
    guesses = _short_guesses(source, target) + _long_guesses(source, target)
    return [grown(source, target, _as_matrix(order, signs)) for order, signs in guesses]


def _short_guesses(source: PreparedShape, target: PreparedShape) -> list[tuple[Ints, Floats]]:
    ours = source.moments.reordered(np.arange(SHORT_LENGTH))
    alpha, signs = automatic_alpha(ours), all_signs(SHORT_LENGTH)
    orders = np.array(list(permutations(range(SHORT_LENGTH + 1), SHORT_LENGTH)))
    ratios = source.spectrum.eigenvalues[:SHORT_LENGTH] / target.spectrum.eigenvalues[orders]
    orders = orders[np.argsort((np.log(ratios) ** 2).sum(axis=1), kind="stable")[:SHORT_ORDERS]]
    totals = np.concatenate([total_costs(ours, target.moments, signs, o, alpha) for o in orders])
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


def grown(source: PreparedShape, target: PreparedShape, functional_map: Floats) -> Floats:
    """Extend a map two functions at a time.

    With two indices of a moment already matched, it is linear in the third. So the best next map
    is the orthonormal matrix nearest to a correlation of the two shapes' tensors.
    """
    ours, theirs = source.descriptors, target.descriptors
    bands = len(ours.band_moments)
    ratios = np.log(target.spectrum.eigenvalues[:, None] / source.spectrum.eigenvalues)
    plausible = np.exp(-0.5 * (ratios / EIGENVALUE_SPREAD) ** 2)
    first = functional_map.shape[1] // 2 * 2 + 2
    for size in range(first, MOMENT_FUNCTIONS - SPARE_FUNCTIONS + 1, 2):
        offered = size + SPARE_FUNCTIONS
        known = np.pad(functional_map, (bands, 0))
        known[:bands, :bands] = np.eye(bands)
        rows, columns = known.shape
        correlation = theirs.band_moments[:, :offered].T @ ours.band_moments[:, :size]
        for our_tensor, their_tensor, weight in (
            (ours.products, theirs.products, 1.0),
            (ours.crossings, theirs.crossings, CROSSING_WEIGHT),
        ):
            matched = known.T @ np.tensordot(known.T, their_tensor[:rows, :rows, :offered], 1)
            wanted = our_tensor[:columns, :columns, :size]
            correlation += weight * np.tensordot(matched, wanted, ((0, 1), (0, 1)))
        functional_map = nearest_orthonormal(correlation * plausible[:offered, :size])
    return functional_map
