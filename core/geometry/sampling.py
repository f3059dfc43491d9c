"""Even samples of a surface that do not depend on its placement or numbering."""

import numpy as np

from ..arrays import Floats, Ints, dot, group_argmin, group_means
from ..small_matrices import det, eigh
from .triangles import face_areas, interpolate

FAR = 100.0  # What lies beyond would use up the curve's resolution, and is left unsorted.
CURVE_BITS = 20  # Per axis; three of them fit one 64-bit key.
PLASTIC_STEPS = 1.324717957244746 ** -np.arange(1.0, 3.0)  # The golden ratio of two dimensions.


def curve_order(points: Floats, weights: Floats) -> Ints:
    """The order of `points` (n, 3) along a space-filling Z curve in their principal frame.

    They sample a surface of about unit area around the origin.
    """
    weights = weights * (dot(points, points) < FAR**2) + np.finfo(float).tiny
    points = points.clip(-FAR, FAR)
    centered = points - np.average(points, axis=0, weights=weights)
    local = centered @ eigh((centered.T * weights) @ centered)[1]
    local *= np.where(weights @ (local * local * local) < 0, -1, 1)
    local -= [axis.min() for axis in local.T]
    cells = (local * ((2**CURVE_BITS - 1) / local.max())).astype(np.int64)
    half = CURVE_BITS // 2
    halves = np.arange(2**half, dtype=np.int64)
    spread = sum(((halves >> bit) & 1) << 3 * bit for bit in range(half))
    keys = np.take(spread, cells & (2**half - 1)) | np.take(spread, cells >> half) << 3 * half
    return np.argsort(keys @ [1, 2, 4], kind="stable")


def even_picks(weights: Floats, count: int) -> Ints:
    """`count` positions in `weights` (n,), at equal steps of its running sum; they may repeat."""
    total = np.cumsum(weights)
    return np.searchsorted(total, (np.arange(count) + 0.5) * (total[-1] / count))


def even_seeds(points: Floats, areas: Floats, count: int) -> Ints:
    """At most `count` distinct points, spread in proportion to `areas`."""
    order = curve_order(points, areas)
    return order[np.unique(even_picks(areas[order], count))]


def cell_centers(cell: Ints, points: Floats, areas: Floats, count: int) -> Ints:
    """(count,) the member of each cell that is nearest to the cell's centroid."""
    offsets = points - group_means(cell, points, areas, count)[cell]
    return group_argmin(cell, dot(offsets, offsets), count)


def surface_samples(
    vertices: Floats, faces: Ints, count: int, areas: Floats | None = None
) -> tuple[Floats, Ints]:
    """(count, 3) points spread over the faces in proportion to their areas, and each one's face."""
    face = even_picks(face_areas(vertices, faces) if areas is None else areas, count)
    # Consecutive steps of this sequence cover a square evenly, and so each triangle, once folded.
    steps = np.outer(PLASTIC_STEPS, np.arange(count))
    steps -= np.floor(steps)
    u, v = np.abs(steps - (steps[0] + steps[1] > 1))
    weights = np.column_stack([1 - u - v, u, v])
    return interpolate(vertices, faces.take(face, axis=0), weights), face


def principal_axes(points: Floats, weights: Floats) -> Floats:
    """A (3, 3) rotation whose columns are the points' axes, from the shortest to the longest."""
    centered = points - np.average(points, axis=0, weights=weights)
    axes = eigh((centered.T * weights) @ centered)[1]
    axes *= np.where(weights @ (centered @ axes) ** 3 < 0, -1, 1)
    axes[:, 0] *= np.sign(det(axes))
    return axes
