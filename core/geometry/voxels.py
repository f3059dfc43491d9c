"""Grids of voxels, and the surface at one level of a grid.

Each grid has an empty margin, so a step along an axis is a shift of the flattened grid. That is
several times as fast as SciPy's filters.
"""

from itertools import pairwise

import numpy as np

from ..arrays import Bools, Floats, Ints, group_means
from .graphs import components

BELL = (46, 21, 2)  # Weights at 0, 1 and 2 voxels: a deviation of 0.8.
FULL_COUNT = 92**3  # Their sum along all three axes.
BLOCKED_DIRECTIONS = 5  # Of six. The one that may stay open closes hems, collars and cuffs.
# The four cells around a grid edge, as steps back along the two other axes, counterclockwise.
_AROUND = np.array([[1, 1], [0, 1], [0, 0], [1, 0]])


def widened(solid: Bools, voxels: int) -> Bools:
    """Grown by a cube of that radius. The margin must be as wide."""
    flat = solid.flatten()
    for stride in grid_strides(solid).repeat(voxels):
        before = flat.copy()
        flat[stride:] |= before[:-stride]
        flat[:-stride] |= before[stride:]
    return flat.reshape(solid.shape)


def filled(solid: Bools) -> Bools:
    """With every cavity that does not open to the margin. Air is followed in runs, not voxels."""
    flat = solid.ravel()
    starts = np.flatnonzero(np.diff(flat, prepend=True))  # Of air and of solid, by turns.
    links = []
    # Where two runs of air lie side by side, one of them starts beside the other.
    for stride in np.outer([1, -1], grid_strides(solid)[:2]).ravel():
        beside = np.searchsorted(starts, (starts[::2] + stride).clip(0), side="right") - 1
        links.append(np.column_stack([np.arange(0, len(starts), 2), beside])[beside % 2 == 0])
    region = components(np.vstack(links), len(starts))
    return (region != region[0]).repeat(np.diff(starts, append=len(flat))).reshape(solid.shape)


def enclosed(shell: Bools) -> Bools:
    """The voxels of the `shell`, and those inside it."""
    blocked = np.zeros(shell.shape, np.uint8)
    for axis in range(3):
        ahead, behind = (np.moveaxis(shell, axis, 0).astype(np.uint8, order="C") for _ in range(2))
        for shadows in ahead, behind[::-1]:  # Quicker than `np.logical_or.accumulate`.
            for before, own in pairwise(shadows):
                own |= before
        blocked += np.moveaxis(ahead + behind, 0, axis)
    return filled(blocked >= BLOCKED_DIRECTIONS)


def blurred_counts(solid: Bools) -> Ints:
    """From 0 to FULL_COUNT. The margin must be two voxels wide."""
    flat: Ints = solid.ravel().view(np.uint8)
    for stride, whole in zip(grid_strides(solid), (np.uint8, np.uint16, np.uint32), strict=True):
        before = flat.astype(whole)
        flat = before * whole(BELL[0])
        for shift, weight in zip((stride, 2 * stride), BELL[1:], strict=True):
            weighted = before * whole(weight)
            flat[shift:] += weighted[:-shift]
            flat[:-shift] += weighted[shift:]
    return flat.reshape(solid.shape)


def level_surface(values: Floats | Ints, level: float = 0.0) -> tuple[Floats, Ints]:
    """Vertices, in grid units, and outward triangles around the part of a 3D grid above `level`.

    These are surface nets (Gibson): each grid edge that the surface crosses gives a quad, and each
    cell a vertex amid its crossings. The grid's outermost values must not be above the level.
    """
    flat, strides = values.ravel(), grid_strides(values)
    inside = flat > level
    quads, crossings = [], []
    for axis, (stride, step) in enumerate(zip(strides, np.eye(3), strict=True)):
        starts = np.flatnonzero(inside[:-stride] != inside[stride:])
        here, there = flat[starts] - float(level), flat[starts + stride] - float(level)
        keys = starts[:, None] - _AROUND @ np.roll(strides, -axis)[1:]
        quads.append(np.where(here[:, None] > 0, keys, keys[:, ::-1]))
        places = np.column_stack(np.unravel_index(starts, values.shape))
        crossings.append(places + step * (here / (here - there))[:, None])
    cells, is_used = np.vstack(quads).ravel(), np.zeros(len(flat), bool)
    is_used[cells] = True
    used, number = np.flatnonzero(is_used), np.empty(len(flat), np.int32)
    number[used] = np.arange(len(used))
    corners = number[cells].astype(np.int64)
    points = np.vstack(crossings).repeat(4, axis=0)
    vertices = group_means(corners, points, np.ones(len(points)), len(used))
    return vertices, corners.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def grid_strides(grid: Floats | Ints | Bools) -> Ints:
    """(3,) the step in the flattened grid along each axis."""
    _, rows, columns = grid.shape
    return np.array([rows * columns, columns, 1], np.int64)
