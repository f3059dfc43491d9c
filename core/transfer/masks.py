"""Writing only part of a layer, or only part of the way."""

import numpy as np

from ..arrays import Floats
from .polygons import PolygonMesh

INSIDE = 0.5  # Data that cannot be mixed is written where a soft mask is at least this strong.


def mixed(old: Floats, new: Floats, strength: Floats) -> Floats:
    """(n, d) values moved from `old` to `new` by `strength` (n,); exactly those at 0 and 1."""
    if (strength == 1).all():
        return new
    share = strength[:, None]
    return np.where(share == 1, new, np.where(share == 0, old, old + share * (new - old)))


def face_minimum(mesh: PolygonMesh, mask: Floats) -> Floats:
    """(f,) the weakest value of the (n,) mask in each face: a face is in when all of it is."""
    weakest = np.ones(len(mesh.largest_triangles))
    np.minimum.at(weakest, mesh.triangle_faces, mask[mesh.triangles].min(axis=1))
    return weakest
