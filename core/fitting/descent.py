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
    for _ in range(hops):
        nearby = site_rings.take(nearest, axis=0)
        offsets = sites.take(nearby, axis=0) - queries[:, None]
        nearest = nearby[np.arange(len(nearby)), dot(offsets, offsets).argmin(axis=1)]
    return nearest
