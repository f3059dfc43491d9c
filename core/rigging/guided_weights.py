"""Weights whose broad parts come from a second opinion, and whose detail from the map."""

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from ..arrays import Floats
from .binding import unit_rows
from .body_tree import BodyTree
from .joint_cues import Guidance

MAJOR = 6  # Of a part's bones. The smaller ones only get what the map gives them.
SEED = 0.02


def guided(
    tree: BodyTree, guidance: Guidance, vertices: Floats, weights: sparse.csr_array, heads: Floats
) -> sparse.csr_array:
    """Each part gets the share that the `guidance` gives it, split as in the `weights` (n, s).

    Where they have none of a part, it goes to a large bone of it, whose `heads` (s, 3) is near.
    """
    shares, part = guidance.shares.tocoo(), guidance.part_of_bone
    nearest = np.empty(shares.nnz, np.intp)
    for number in np.unique(part):
        bones, rows = np.flatnonzero(part == number), shares.col == number
        bones = bones[np.argsort(-tree.areas[bones])[:MAJOR]]
        gaps = cdist(vertices[shares.row[rows]], heads[bones], "sqeuclidean")
        nearest[rows] = bones[(gaps / tree.areas[bones]).argmin(axis=1)]
    seeds = sparse.csr_array((np.full(shares.nnz, SEED), (shares.row, nearest)), weights.shape)
    table = (weights + seeds).tocoo()
    totals = table.tocsr() @ sparse.csr_array(np.eye(shares.shape[1])[part])
    places = table.row, part[table.col]
    table.data = table.data * np.ravel(guidance.shares[places]) / np.ravel(totals[places])
    return unit_rows(guidance.say * table.tocsr() + (1 - guidance.say) * weights)
