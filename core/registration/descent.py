"""Nearest neighbors by short hops along the surface, so that none jumps to another limb."""

import numpy as np

from ..arrays import Floats, Ints

HOPS = 2  # A partner moves little from one step of a fit to the next.
FIRST_HOPS = 5  # From a coarse patch's center to anywhere in it.
NORMAL_WEIGHT = 0.02  # What a unit of difference in normals counts beside position.
SPACE = np.s_[:, :6]  # What a tree needs of `search_coordinates`.


def search_coordinates(points: Floats, normals: Floats) -> Floats:
    """(m, 8): the `SPACE` in which partners are near, half the squared length, and 0.

    NumPy gathers rows of 32 bytes twice as quickly as shorter ones.
    """
    rows = np.zeros((8, len(points)), np.float32)
    rows[:3], rows[3:6] = points.T, NORMAL_WEIGHT * normals.T
    rows[6] = np.einsum("im,im->m", rows[:6], rows[:6]) / 2
    return np.ascontiguousarray(rows.T)


def nearest_by_descent(
    queries: Floats, sites: Floats, site_rings: Ints, nearest: Ints, hops: int
) -> Ints:
    """Improve each query's `nearest` site. Both are in `search_coordinates`."""
    nearest, moving, queries = nearest.copy(), np.arange(len(queries)), queries.copy()
    queries[:, 6] = -1  # So the greatest product with a site is that with the nearest.
    for _ in range(hops):
        before = nearest[moving]
        nearby = site_rings.take(before, axis=0)
        along = np.einsum("nki,ni->nk", sites.take(nearby, axis=0), queries.take(moving, axis=0))
        after = nearby[np.arange(len(nearby)), along.argmax(axis=1)]
        nearest[moving] = after
        moving = moving[after != before]
    return nearest
