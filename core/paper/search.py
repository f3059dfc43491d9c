"""The paper's four-step search over signs and permutations."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product
from operator import attrgetter

import numpy as np

from ..arrays import Floats, Ints
from .cost import cost_table, total_costs
from .moments import Moments

ALL_SIGNS_UP_TO = 12  # Functions. Beyond it, step 3 tries the paper's quadruple sign changes.
MAX_FLIPS = 4
MOST_MOVED = 4  # Functions, by one of the `_moves`.
GOOD_SIGNS = 64  # Sign sequences that step 3 hands to step 4.
ORDERS_AT_ONCE, PRICED_AT_ONCE = 64, 2048  # These bound the memory of steps 2 and 3.
MIN_GAIN = 1e-9  # A smaller relative gain is rounding error.


@dataclass(frozen=True, eq=False)
class Choice:
    """Source function i goes with signs[i] * target function order[i], at the given cost."""

    signs: Ints
    order: Ints
    cost: float


def search(source: Moments, target: Moments, alpha: float) -> list[Choice]:
    """The good choices, best first by the whole cost."""
    # The paper starts from the given order alone. Wrong signs can trap it there; magnitudes cannot.
    orders = np.unique(
        [np.arange(len(source.triple)), _order_by_magnitudes(source, target)], axis=0
    )
    best = min((_descend(source, target, order) for order in orders), key=attrgetter("cost"))
    signs = _good_signs(source, target, best)
    totals = total_costs(source, target, signs, best.order, alpha)
    ranking = np.argsort(totals, kind="stable")
    return [Choice(signs[row].astype(int), best.order, float(totals[row])) for row in ranking]


@cache
def all_signs(count: int) -> Floats:
    """(2^count, count) every sequence of +1 and -1."""
    return np.array(list(product((1.0, -1.0), repeat=count)))


def _descend(source: Moments, target: Moments, order: Ints) -> Choice:
    """Step 1, then steps 2 and 3 for as long as they lower C + C^S."""
    skews = np.einsum("iii->i", source.triple) * np.einsum("iii->i", target.triple)[order]
    best = _cheapest(source, target, np.where(skews < 0, -1.0, 1.0)[None, None], order[None])
    while True:
        before = best.cost
        best = min(best, _best_reordering(source, target, best), key=attrgetter("cost"))
        best = _cheapest(source, target, _good_signs(source, target, best)[None], best.order[None])
        if best.cost >= before - MIN_GAIN * abs(before):
            return best


def _order_by_magnitudes(source: Moments, target: Moments) -> Ints:
    """Step 2 on the absolute values of the moments, which no sign affects."""
    source_sizes, target_sizes = (
        replace(m, triple=abs(m.triple), signature=abs(m.signature)) for m in (source, target)
    )
    count = len(source_sizes.triple)
    origins = _reorderings(count)[0]
    plus = np.ones((len(origins), 1, count))
    best = _cheapest(source_sizes, target_sizes, plus[:1], np.arange(count)[None])
    while True:
        nearby = _cheapest(source_sizes, target_sizes, plus, best.order[origins])
        if nearby.cost >= best.cost - MIN_GAIN * abs(best.cost):
            return best.order
        best = nearby


def _cheapest(source: Moments, target: Moments, signs: Floats, orders: Ints) -> Choice:
    """The best by C + C^S of `orders` (o, N), each with any of its `signs` (o, r, N)."""
    batches = [slice(at, at + ORDERS_AT_ONCE) for at in range(0, len(orders), ORDERS_AT_ONCE)]
    totals = np.vstack([cost_table(source, target, signs[b], orders[b], 0) for b in batches])
    order, row = np.unravel_index(totals.argmin(), totals.shape)
    return Choice(signs[order, row].astype(int), orders[order], float(totals.min()))


def _best_reordering(source: Moments, target: Moments, current: Choice) -> Choice:
    """Step 2: each small change of order, with any signs for the functions that it moves."""
    origins, flips = _reorderings(len(current.order))
    return _cheapest(source, target, flips * current.signs, current.order[origins])


@cache
def _reorderings(count: int) -> tuple[Ints, Floats]:
    """For each move, where each place takes its function from (o, N), and flips (o, r, N)."""
    moves, most_flips = list(_moves(count)), all_signs(MOST_MOVED)
    origins = np.tile(np.arange(count), (len(moves), 1))
    flips = np.ones((len(moves), len(most_flips), count))
    for row, (places, taken_from) in enumerate(moves):
        origins[row, places] = taken_from
        flips[row][:, places] = most_flips[:, : len(places)]
    return origins, flips


def _moves(count: int) -> Iterator[tuple[list[int], list[int]]]:
    """One or two swaps of neighbors, and the reorderings of three neighbors."""
    for i in range(count - 1):
        yield [i, i + 1], [i + 1, i]
        for k in range(i + 2, count - 1):
            yield [i, i + 1, k, k + 1], [i + 1, i, k + 1, k]
    for i in range(count - 2):
        yield [i, i + 1, i + 2], [i + 1, i + 2, i]
        yield [i, i + 1, i + 2], [i + 2, i, i + 1]
        yield [i, i + 1, i + 2], [i + 2, i + 1, i]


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
