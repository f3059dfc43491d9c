"""Tapered capsules, of which the generated characters are made."""

import numpy as np

from ..arrays import Floats

Ball = tuple[float, float, float, float]  # The center and the radius.


def capsule_distances(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """(n, c) signed distances to the hulls of the balls `starts` and `ends` (c, 4)."""
    start, radius = starts[:, :3], starts[:, 3]
    axis, taper = ends[:, :3] - start, ends[:, 3] - radius
    length = np.linalg.norm(axis, axis=1)
    along = (points @ axis.T - (start * axis).sum(axis=1)) / length
    squared = (points**2).sum(axis=1)[:, None] - 2 * points @ start.T + (start**2).sum(axis=1)
    squared_across = np.abs(squared - along**2)
    # On a cone, the nearest ball is not level with the point but toward the thick end.
    lean = taper / np.sqrt(length**2 - taper**2)
    center = np.clip(along + lean * np.sqrt(squared_across), 0, length)
    return np.sqrt(squared_across + (along - center) ** 2) - radius - center * (taper / length)
