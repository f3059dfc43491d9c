"""The paper's four-step search over signs and permutations."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import numpy as np

from ..arrays import Floats, Ints
from .cost import total_costs
from .moments import Moments

ALL_SIGNS_UP_TO = 12  # Functions. Beyond it, step 3 tries the paper's quadruple sign changes.
MAX_FLIPS = 4
GOOD_SIGNS = 64  # Sign sequences that step 3 hands to step 4, for each permutation.
PRICED_AT_ONCE = 2048  # Bounds the memory of step 3.
MIN_GAIN = 1e-9  # A smaller relative gain is rounding error.


@dataclass(frozen=True, eq=False)
class Choice:
    """Source function i goes with signs[i] * target function order[i], at the given cost."""

    signs: Ints
    order: Ints
    cost: float


def search(source: Moments, target: Moments, alpha: float) -> list[Choice]:
    """The good choices, best first by the whole cost."""
    diagonal = np.einsum("iii->i", source.triple) * np.einsum("iii->i", target.triple)
    best = _cheapest(
        source, target, np.where(diagonal < 0, -1.0, 1.0)[None], np.arange(len(diagonal))
    )
    good: dict[bytes, tuple[Floats, Ints]] = {}
    while True:
        before = best.cost
        best = min(best, *_reorderings(source, target, best), key=lambda choice: choice.cost)
        signs = _good_signs(source, target, best)
        good[best.order.tobytes()] = signs, best.order
        best = _cheapest(source, target, signs, best.order)
        if best.cost >= before - MIN_GAIN * abs(before):
            break

    choices = [
        Choice(row.astype(int), order, float(cost))
        for signs, order in good.values()
        for row, cost in zip(signs, total_costs(source, target, signs, order, alpha), strict=True)
    ]
    return sorted(choices, key=lambda choice: choice.cost)


@cache
def all_signs(count: int) -> Floats:
    """(2^count, count) every sequence of +1 and -1."""
    return np.array(list(product((1.0, -1.0), repeat=count)))


def _cheapest(source: Moments, target: Moments, signs: Floats, order: Ints) -> Choice:
    """The best row of `signs` by C + C^S."""
    totals = total_costs(source, target, signs, order, alpha=0)
    return Choice(signs[totals.argmin()].astype(int), order, float(totals.min()))


def _reorderings(source: Moments, target: Moments, current: Choice) -> Iterator[Choice]:
    """Step 2: each small change of order, with the best signs for the functions that it moves."""
    for places, origins in _moves(len(current.order)):
        order = current.order.copy()
        order[places] = current.order[origins]
        signs = np.tile(current.signs.astype(float), (2 ** len(places), 1))
        signs[:, places] = all_signs(len(places))
        yield _cheapest(source, target, signs, order)


def _moves(count: int) -> Iterator[tuple[list[int], list[int]]]:
    """One or two swaps of neighbors, and the reorderings of three neighbors."""
    for i in range(count - 1):
        yield [i, i + 1], [i + 1, i]
        for k in range(i + 2, count - 1):
            yield [i, i + 1, k, k + 1], [i + 1, i, k + 1, k]
    for i in range(count - 2):
        yield [i, i + 1, i + 2], [i + 1, i + 2, i]
        yield [i, i + 1, i + 2], [i + 2, i, i + 1]


def _good_signs(source: Moments, target: Moments, current: Choice) -> Floats:
    """Step 3: the sign sequences with the lowest C + C^S under the current order."""
    signs = _flips(len(current.signs)) * current.signs
    batches = np.array_split(signs, -(-len(signs) // PRICED_AT_ONCE))
    totals = np.concatenate([total_costs(source, target, b, current.order, 0) for b in batches])
    return signs[np.argsort(totals, kind="stable")[:GOOD_SIGNS]]


@cache
def _flips(count: int) -> Floats:
    if count <= ALL_SIGNS_UP_TO:
        return all_signs(count)
    flipped = [c for size in range(MAX_FLIPS + 1) for c in combinations(range(count), size)]
    flips = np.ones((len(flipped), count))
    for row, places in zip(flips, flipped, strict=True):
        row[list(places)] = -1
    return flips
