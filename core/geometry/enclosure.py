"""Whether points lie inside a mesh, which may have holes and layers, and the nearest way in."""

import numpy as np

from ..arrays import Bools, Floats, Ints, length, normalized
from ..small_matrices import svd
from .closest import SurfaceLocator
from .triangles import interpolate

# Through a cube's faces, edges and corners, and a little off, so as to graze no edge of a mesh.
LINES = normalized(np.array(list(np.ndindex(3, 3, 3)))[:13] - (0.993, 0.986, 1.012))
MOST_OPEN = 5  # Of the 26 rays. A few leave through a collar or a hem.


def crossings(vertices: Floats, faces: Ints, points: Floats, lines: Floats) -> list[list[Floats]]:
    """For each of the unit `lines` (l, 3) and `points` (p, 3), how far along it the faces lie."""
    found, corners = [], faces.T
    for line in lines:
        frame = svd(line[None])[2][[1, 2, 0]]
        frame[2] = line
        local, starts = (vertices @ frame.T).T, points @ frame.T
        x, y = local[0][corners], local[1][corners]
        low_x, high_x, low_y, high_y = x.min(axis=0), x.max(axis=0), y.min(axis=0), y.max(axis=0)
        distances = []
        for start in starts:
            near = np.flatnonzero((low_x <= start[0]) & (high_x >= start[0]))
            near = near[(low_y[near] <= start[1]) & (high_y[near] >= start[1])]
            u, v, depths = local[:, corners[:, near]] - start[:, None, None]
            shares = u[[1, 2, 0]] * v[[2, 0, 1]] - u[[2, 0, 1]] * v[[1, 2, 0]]
            totals = shares.sum(axis=0)
            is_hit = (shares * totals >= 0).all(axis=0) & (totals != 0)
            distances.append(np.sort((shares * depths).sum(axis=0)[is_hit] / totals[is_hit]))
        found.append(distances)
    return found


def open_rays(vertices: Floats, faces: Ints, points: Floats) -> Ints:
    """(p,) how many of 26 rays from each of the `points` (p, 3) meet nothing."""
    hits = crossings(vertices, faces, points, LINES)
    met = [[int((each > 0).any()) + int((each < 0).any()) for each in line] for line in hits]
    return 2 * len(LINES) - np.array(met, np.int64).sum(axis=0)


def are_outside(vertices: Floats, faces: Ints, points: Floats) -> Bools:
    return open_rays(vertices, faces, points) > MOST_OPEN


def ways_in(locator: SurfaceLocator, points: Floats, depths: Floats) -> Floats:
    """(p, 3) under the skin that is nearest to each of the `points`, which are outside.

    That is midway to the skin beyond, or at most at its one of the `depths` (p,).
    """
    triangle, shares = locator.closest(points)
    skin = interpolate(locator.vertices, locator.faces[triangle], shares)
    places = skin.copy()
    for number, (point, way) in enumerate(zip(skin, normalized(skin - points), strict=True)):
        if length(way) > 0:
            hits = crossings(locator.vertices, locator.faces, point[None], way[None])[0][0]
            hits = hits[hits > 1e-3 * depths[number]]
            places[number] += way * min(hits[0] / 2 if len(hits) else 0, depths[number])
    return places
