"""Widening clothes until a body, or another layer, fits inside."""

import numpy as np

from ..arrays import Bools, Floats, dot, group_sums, normalized
from ..geometry.closest import SurfaceLocator
from ..geometry.graphs import neighbor_means
from ..geometry.triangles import area_vectors, interpolate, vertex_normals
from .polygons import PolygonMesh

ROUNDS = 16
SPREAD = 0.6  # Of a vertex's push: what its neighbors get at least, so that no bump forms.
NORMAL_REACH = 4  # In eases: a normal's length beside the coordinates.


def enclosing(
    outfit: PolygonMesh, points: Floats, is_outer: Bools, skin: Floats, normals: Floats, ease: float
) -> Floats:
    """The outfit's `points` (n, 3), pushed out until the `skin` (m, 3), with its unit `normals`,
    lies an `ease` under the faces that are outer (t,). A face is pushed, and not only a vertex,
    since toes fit between the vertices of a coarse shoe."""
    faces, points = outfit.locator.faces[is_outer], points.copy()
    means = neighbor_means(outfit.edges, len(points))
    for _ in range(ROUNDS):
        own = vertex_normals(points, faces)
        reach = NORMAL_REACH * ease
        triangle, shares = SurfaceLocator(points, faces, reach * own).closest(skin, reach * normals)
        corners = faces[triangle]
        ways = normalized(area_vectors(points, corners))
        depths = ease + dot(skin - interpolate(points, corners, shares), ways)
        depths *= (dot(ways, normals) > 0) & (depths > ease / 4)
        if not depths.any():
            break
        pushes = np.zeros(len(points))
        np.maximum.at(
            pushes,
            corners.ravel(),
            (depths[:, None] * shares / shares.max(axis=1, keepdims=True)).ravel(),
        )
        sums = group_sums(
            corners.ravel(), (depths[:, None] * (ways + normals)).repeat(3, axis=0), len(points)
        )
        moves = np.minimum(pushes, 2 * reach)[:, None] * normalized(sums)
        points += np.where(pushes[:, None] > 0, moves, SPREAD * (means @ moves))
    return points[outfit.welded]
