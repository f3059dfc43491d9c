"""Keeping closed what a shape key closes, such as eyelids and lips."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, dot, group_argmin, length, normalized
from ..geometry.rotations import transformed
from .filling import HarmonicFill
from .polygons import PolygonMesh

STILL = 0.02  # Of the key's longest offset.
NEIGHBORS = 12
CLOSED = 0.3  # Two points meet if the key leaves this share of the distance between them.
SAME_OPENING = 0.7  # The cosine between an opening on the source and on the target.
WIDEST = 4.0  # A target's opening that is wider by more is in another pose.


def keep_contacts(
    mesh: PolygonMesh, points: Floats, moves: Floats, similarities: Floats, offsets: Floats
) -> Floats:
    """The target's `offsets` (n, 3), corrected so that what meets on the source meets here.

    Its vertices lie at `points` on the source, which the key `moves`. `similarities` (n, 3, 3)
    take the source's vectors to the target's.
    """
    travel = length(moves)
    is_moving = travel > STILL * travel.max()
    moving, keyed = np.flatnonzero(is_moving), points + moves
    if len(moving) == 0 or not np.isfinite(keyed).all():
        return offsets
    near = KDTree(keyed).query(keyed[moving], k=range(1, min(NEIGHBORS, len(points)) + 1))[1]
    first, second = np.repeat(moving, near.shape[1]), near.ravel()
    before, after = points[second] - points[first], keyed[second] - keyed[first]
    meets = length(after) < CLOSED * length(before)
    first, second, before, after = first[meets], second[meets], before[meets], after[meets]
    if len(first) == 0:
        return offsets

    opening = mesh.vertices[second] - mesh.vertices[first]
    expected = transformed(before, similarities[first])
    piece = mesh.pieces  # A lid slides over the eye.
    counts = dot(normalized(opening), normalized(expected)) > SAME_OPENING
    counts &= (length(opening) < WIDEST * length(expected)) & (piece[first] == piece[second])
    best = group_argmin(first[counts], length(after[counts]), len(points))
    best = np.flatnonzero(counts)[best[best >= 0]]
    if len(best) == 0:
        return offsets

    first, second = first[best], second[best]
    left = opening[best] + offsets[second] - offsets[first]
    left -= transformed(after[best], similarities[first])
    # A correction is held as a multiple of the travel, and so fades out as the key does.
    rates = np.zeros_like(offsets)
    rates[first] = left / (travel[first] + travel[second])[:, None]
    rates[mesh.welded[first]] = rates[first]
    is_moving[first] = is_moving[mesh.welded[first]] = False
    rates = HarmonicFill(mesh, is_moving)(rates)[mesh.welded]
    return offsets + rates * travel[:, None]
