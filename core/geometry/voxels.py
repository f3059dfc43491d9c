"""From a grid of values to the surface at one level."""

import numpy as np

from ..arrays import Floats, Ints, group_means

# The four cells around a grid edge, as steps back along the two other axes, counterclockwise.
_AROUND = np.array([[1, 1], [0, 1], [0, 0], [1, 0]])


def level_surface(values: Floats) -> tuple[Floats, Ints]:
    """Vertices, in grid units, and outward triangles around the positive part of a 3D grid.

    These are surface nets (Gibson): each grid edge that the surface crosses gives a quad, and each
    cell a vertex amid its crossings. The grid's outermost values must not be positive.
    """
    inside = values > 0
    quads, crossings = [], []
    for axis, step in enumerate(np.eye(3, dtype=np.int64)):
        starts = np.argwhere(np.diff(inside, axis=axis))
        here, there = values[tuple(starts.T)], values[tuple((starts + step).T)]
        cells = starts[:, None] - np.roll(np.pad(_AROUND, ((0, 0), (1, 0))), axis, axis=1)
        keys = np.ravel_multi_index(tuple(cells.T), values.shape).T
        quads.append(np.where(here[:, None] > 0, keys, keys[:, ::-1]))
        crossings.append(starts + step * (here / (here - there))[:, None])
    used, corners = np.unique(np.vstack(quads).ravel(), return_inverse=True)
    points = np.vstack(crossings).repeat(4, axis=0)
    vertices = group_means(corners, points, np.ones(len(points)), len(used))
    return vertices, corners.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
