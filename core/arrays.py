"""Array types and the few vector helpers that NumPy lacks."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .small_matrices import eigvalsh

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def dot(a: Floats, b: Floats) -> Floats:
    """Dot products along the last axis."""
    return np.einsum("...i,...i->...", a, b)


def length(vectors: Floats) -> Floats:
    """Euclidean lengths along the last axis."""
    return np.sqrt(dot(vectors, vectors))


def normalized(vectors: Floats) -> Floats:
    """Unit vectors along the last axis; a zero vector stays zero."""
    lengths = length(vectors)[..., None]
    return vectors / np.where(lengths > 0, lengths, 1)


def pair_keys(first: Ints, second: Ints, count: int) -> Ints:
    """One number for each pair, with `second` below `count`. In 32 bits it would overflow."""
    return first.astype(np.int64, copy=False) * count + second


def distinct_rows(table: Floats | Ints) -> tuple[Ints, Ints]:
    """Where each distinct row of `table` (n, d) first stands, in sorted order, and which each is.

    `np.unique` along an axis takes ten times as long.
    """
    order = np.lexsort(table.T[::-1])
    is_new = np.ones(len(table), bool)
    is_new[1:] = np.any([column[1:] != column[:-1] for column in table.T[:, order]], axis=0)
    number = np.empty(len(table), np.int64)
    number[order] = np.cumsum(is_new) - 1
    return order[is_new], number


def group_totals(groups: Ints, values: Floats, count: int = 0) -> Floats:
    """(at least count,) sums of the `values` (n,) that share a label in `groups` (n,)."""
    return np.bincount(groups, values, count).astype(float, copy=False)


def group_sums(groups: Ints, values: Floats, count: int) -> Floats:
    """(count, d) sums of the rows of `values` (n, d) that share a label in `groups` (n,)."""
    return np.column_stack([np.bincount(groups, column, count) for column in values.T])


def group_means(groups: Ints, values: Floats, weights: Floats, count: int) -> Floats:
    """Weighted means, as `group_sums`; a group without weight gets zero."""
    totals = np.bincount(groups, weights, count)[:, None]
    sums = np.column_stack([np.bincount(groups, column * weights, count) for column in values.T])
    return sums / np.where(totals > 0, totals, 1)


def group_variances(groups: Ints, points: Floats, weights: Floats, count: int) -> Floats:
    """(count, 3) the variances of each group of `points` (n, 3) along its own axes, rising."""
    offsets = points - group_means(groups, points, weights, count)[groups]
    products = (offsets[:, :, None] * offsets[:, None]).reshape(-1, 9)
    return eigvalsh(group_means(groups, products, weights, count).reshape(-1, 3, 3))


def group_ranges(groups: Ints, values: Floats) -> tuple[Floats, Floats]:
    """For each of the `values` (n,), the least and the greatest in its group."""
    low, high = np.full((2, groups.max() + 1), [[np.inf], [-np.inf]])
    np.minimum.at(low, groups, values)
    np.maximum.at(high, groups, values)
    return low[groups], high[groups]


def group_diameters(groups: Ints, points: Floats) -> Floats:
    """For each of the `points` (n, 3), the diagonal of the box around its group."""
    sides = [np.ptp(group_ranges(groups, axis), axis=0) for axis in points.T]
    return length(np.column_stack(sides))


def group_argmin(groups: Ints, values: Floats, count: int) -> Ints:
    """(count,) position of each group's smallest value, the first of equals; -1 if it is empty."""
    smallest = np.full(count, np.inf, np.result_type(values, np.float32))  # A cast is far slower.
    np.minimum.at(smallest, groups, values)
    winners = np.flatnonzero(values == smallest[groups])[::-1]
    position = np.full(count, -1)
    position[groups[winners]] = winners
    return position


def standardized(values: Floats, shares: Floats) -> Floats:
    """Zero mean and unit variance along the first axis. What is nearly constant becomes zero."""
    centered = values - shares @ values
    return centered / np.sqrt(shares @ centered**2 + 1e-4)


def bell(values: Floats | float, half: float) -> Floats:
    """1 at zero, one half at `half`, and soon 0 beyond."""
    return 1 / (1 + np.square(np.square(np.divide(values, half))))  # Far quicker than `** 4`.


def shortened(vectors: Floats, limit: float) -> Floats:
    """The vectors along the last axis, with none longer than `limit`."""
    return vectors * (limit / np.maximum(length(vectors), limit))[..., None]


def weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    order = np.argsort(values)
    totals = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(totals, share * totals[-1])]])


def weighted_median(values: Floats, weights: Floats) -> float:
    return weighted_quantile(values, weights, 0.5)


def continuous_quaternions(quaternions: Floats) -> Floats:
    """(f, 4) with each on the side of the one before, so that a blend takes the short way."""
    flips = np.append(False, dot(quaternions[1:], quaternions[:-1]) < 0)
    return quaternions * np.cumprod(np.where(flips, -1, 1))[:, None]
