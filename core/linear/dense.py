"""Products and decompositions of dense matrices.

Without BLAS, `@` is many times as slow. It still serves for vectors and 3 x 3 matrices.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import svd

from ..arrays import Floats, Ints, dot
from . import wrapped
from .routines import routines

# In multiplications. Fewer take less time than a call of BLAS, and than letting other threads run.
SMALL_PRODUCT, BRIEF_PRODUCT = 20_000, 1_500_000


def product(left: Floats, right: Floats) -> Floats:
    """`left` (..., k) times `right` (k, n), in single precision if both are."""
    if (work := left.size * right.shape[1]) < SMALL_PRODUCT:
        return left @ right
    dtype = np.result_type(left, right, np.float32)
    if left.shape[-1] != len(right):
        raise ValueError(f"Cannot multiply matrices of shapes {left.shape} and {right.shape}.")
    rows = left.reshape(-1, len(right)).astype(dtype, copy=False)
    module = wrapped if work < BRIEF_PRODUCT else routines()
    return module.product(rows, right.astype(dtype, copy=False)).reshape(*left.shape[:-1], -1)


def squared_distances(rows: Floats, columns: Floats) -> Floats:
    """(r, c) between `rows` (r, d) and `columns` (c, d), by one single-precision product."""
    left, right = (np.ones((len(each), each.shape[1] + 2), np.float32) for each in (rows, columns))
    left[:, :-2], left[:, -2] = rows, dot(rows, rows)
    right[:, :-2], right[:, -1] = -2 * columns, dot(columns, columns)
    return product(left, right.T)


def triple_sums(values: Floats, weights: Floats) -> Floats:
    """(i, i, k) sums over the rows of two columns of `values` (n, i) times one of `weights`."""
    columns = np.ascontiguousarray(values.T)
    sums = np.empty((len(columns), len(columns), weights.shape[1]))
    for index, column in enumerate(columns):
        sums[index, index:] = sums[index:, index] = product(column * columns[index:], weights)
    return sums


def group_products(groups: Ints, left: Floats, right: Floats, count: int) -> Floats:
    """(count, i, j) `left` (i, n) times `right` (j, n) transposed, over each label in `groups`."""
    size, items = left.shape
    rows = np.arange(count * size, dtype=np.int32).reshape(count, size).take(groups, axis=0)
    starts = np.arange(0, rows.size + 1, size, np.int32)
    spread = sparse.csc_array((left.T.ravel(), rows.ravel(), starts), (count * size, items))
    return (spread @ right.T).reshape(count, size, -1)


def nearest_orthonormal(matrix: Floats) -> Floats:
    """The matrix with orthonormal columns that is nearest to `matrix` (m, k), m >= k."""
    left, _, right = svd(matrix, full_matrices=False, check_finite=False)
    return product(left, right)
