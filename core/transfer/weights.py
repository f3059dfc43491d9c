"""Skin weights as sparse (vertices, groups) tables: mixing, limiting and normalizing."""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats

NEGLIGIBLE_WEIGHT = 1e-7  # Rounding noise at float32, which must not make a vertex a member.


def mix_weights(
    old: sparse.csr_array, new: sparse.csr_array, strength: Floats, groups: Bools
) -> sparse.csr_array:
    """Move the chosen `groups` from `old` toward `new` by each vertex's `strength`, 0 to 1."""
    kept, added = old.tocoo(copy=True), new.tocoo(copy=True)
    kept.data = kept.data * (1 - strength[kept.row] * groups[kept.col])
    added.data = added.data * strength[added.row] * groups[added.col]
    added.data[added.data < NEGLIGIBLE_WEIGHT] = 0
    return kept.tocsr() + added.tocsr()


def limit_influences(
    weights: sparse.csr_array, limit: int, vertices: Bools, free: Bools, locked: Bools
) -> sparse.csr_array:
    """Drop the weakest `free` groups at `vertices`, down to `limit` with the `locked` ones."""
    table = weights.tocoo(copy=True)
    # Weights are at most 1, so locked groups rank first, and rows stay apart in the sort.
    priority = np.where(locked[table.col], 1.5, table.data * free[table.col])
    priority[table.data < NEGLIGIBLE_WEIGHT] = 0
    order = np.argsort(2.0 * table.row - priority, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(table.nnz) - weights.indptr[table.row[order]]
    table.data[(rank >= limit) & free[table.col] & vertices[table.row]] = 0
    table.eliminate_zeros()
    return table.tocsr()


def normalize_weights(
    weights: sparse.csr_array, vertices: Bools, free: Bools, locked: Bools
) -> sparse.csr_array:
    """Scale the `free` groups at `vertices`, so that with the `locked` ones they sum to one."""
    total = weights @ free.astype(float)
    room = np.clip(1 - weights @ locked.astype(float), 0, None)
    scale = np.divide(
        room, total, out=np.ones_like(room), where=vertices & (total > NEGLIGIBLE_WEIGHT)
    )
    table = weights.tocoo(copy=True)
    table.data = np.where(free[table.col], table.data * scale[table.row], table.data)
    table.eliminate_zeros()
    return table.tocsr()
