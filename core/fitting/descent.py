"""Nearest neighbors by short hops along the surface, so that none jumps to another limb."""

import numpy as np

from ..arrays import Floats, Ints, dot

HOPS = 2  # A partner moves little from one step of a fit to the next.
FIRST_HOPS = 5  # From a coarse patch's center to anywhere in it.
NORMAL_WEIGHT = 0.02  # What a unit of difference in normals counts beside position.


def search_coordinates(points: Floats, normals: Floats) -> Floats:
    """(m, 6) the space in which partners are near."""
    return np.hstack([points, NORMAL_WEIGHT * normals], dtype=np.float32)


def nearest_by_descent(
    queries: Floats, sites: Floats, site_rings: Ints, nearest: Ints, hops: int
) -> Ints:
    """Improve each query's `nearest` site."""
    nearest, moving, halves = nearest.copy(), np.arange(len(queries)), dot(sites, sites) / 2
    for _ in range(hops):
        before = nearest[moving]
        nearby = site_rings.take(before, axis=0)
        along = np.einsum("nki,ni->nk", sites.take(nearby, axis=0), queries.take(moving, axis=0))
        after = nearby[np.arange(len(nearby)), (halves.take(nearby) - along).argmin(axis=1)]
        nearest[moving] = after
        moving = moving[after != before]
    return nearest
