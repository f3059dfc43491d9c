"""An orthographic depth buffer."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, group_argmin


class Raster(NamedTuple):
    """What is on top at each pixel, indexed [column, row]."""

    face: Ints  # (w, h), or -1 where there is nothing
    weights: Floats  # (w, h, 3) barycentric
    height: Floats  # (w, h), or minus infinity


def rasterize(points: Floats, faces: Ints, width: int, height: int) -> Raster:
    """`points` (n, 3) have X and Y in pixels, centered on whole numbers, and Z toward the eye."""
    x, y, z = (axis.take(faces.T) for axis in points.T.astype(np.float32))
    left, bottom = (np.ceil(axis.min(axis=0).clip(0, 1e6)).astype(np.int64) for axis in (x, y))
    columns = (np.floor(x.max(axis=0).clip(-1, width - 1)).astype(np.int64) - left + 1).clip(0)
    rows = (np.floor(y.max(axis=0).clip(-1, height - 1)).astype(np.int64) - bottom + 1).clip(0)
    counts = columns * rows
    face = np.arange(len(faces)).repeat(counts)
    column, row = np.divmod(np.arange(len(face)) - (np.cumsum(counts) - counts)[face], rows[face])
    column, row = column + left[face], row + bottom[face]

    x, y = x.take(face, axis=1) - column.astype(np.float32), y.take(face, axis=1) - row.astype("f4")
    areas = x[[1, 2, 0]] * y[[2, 0, 1]] - x[[2, 0, 1]] * y[[1, 2, 0]]
    totals = areas.sum(axis=0)
    hits = np.flatnonzero((areas * totals >= 0).all(axis=0) & (totals != 0))
    face, weights = face[hits], (areas[:, hits] / totals[hits]).T
    heights = np.einsum("ij,ji->i", weights, z.take(face, axis=1))
    top = group_argmin(column[hits] * height + row[hits], -heights, width * height)
    top = top.reshape(width, height)
    return Raster(
        np.append(face, -1)[top],
        np.vstack([weights, np.zeros(3)])[top],
        np.append(heights, -np.inf)[top],
    )
