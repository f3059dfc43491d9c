"""A face's skin from the front, in head coordinates.

Those have their origin between the eyes, X to the character's left, Y up and Z forward. Their unit
is the distance between the eyes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from ..arrays import Bools, Floats, Ints
from ..geometry.graphs import length_graph
from ..geometry.raster import Raster, rasterize
from ..geometry.triangles import interpolate, marked_corners, unique_edges

PIXEL = 0.0125  # 0.8 mm on a person.
HALF_WIDTH, HALF_HEIGHT = 88, 176  # In pixels. As tall above, since up is not yet known.
BROW_ROW, BROW_WIDTH = HALF_HEIGHT + 40, 48
DEEPEST = -1.0  # What lies farther back, the view sees as a hole.


class SkinPoints(NamedTuple):
    corners: Ints  # (k, 3)
    weights: Floats  # (k, 3)

    def of(self, values: Floats) -> Floats:
        """Per-vertex `values` (n, ...) at these points (k, ...)."""
        return interpolate(values, self.corners, self.weights)


@dataclass(frozen=True, eq=False)
class FrontView:
    """Pictures are indexed [column, row], from the right cheek and from the chin."""

    points: Floats  # (n, 3)
    faces: Ints
    raster: Raster  # Without the skin that an eyeball hides.

    @cached_property
    def edges(self) -> Ints:
        return unique_edges(self.faces)

    @cached_property
    def graph(self) -> sparse.csr_array:
        return length_graph(self.points, self.edges)

    @cached_property
    def positions(self) -> Floats:
        """(w, h, 3) of the skin at each pixel."""
        columns, rows = np.indices(self.raster.face.shape)
        x, y = (columns - HALF_WIDTH) * PIXEL, (rows - HALF_HEIGHT) * PIXEL
        return np.stack([x, y, self.raster.height.clip(DEEPEST)], axis=2)

    @cached_property
    def geodesics(self) -> Floats:
        """(w, h) the distance along the skin from the forehead. It jumps across an opening."""
        brow = self.positions[HALF_WIDTH - BROW_WIDTH : HALF_WIDTH + BROW_WIDTH + 1 : 8, BROW_ROW]
        starts = np.unique(cdist(brow, self.points).argmin(axis=1))
        distances = np.minimum(dijkstra(self.graph, indices=starts, min_only=True), 1e3)
        corners = distances.take(self.faces.take(self.raster.face, axis=0))
        return np.where(self.is_skin, np.einsum("whk,whk->wh", corners, self.raster.weights), 1e3)

    @cached_property
    def is_skin(self) -> Bools:
        return self.raster.height > DEEPEST

    def at(self, columns: Ints, rows: Ints) -> SkinPoints:
        face, weights, _ = self.raster
        return SkinPoints(self.faces[face[columns, rows]], weights[columns, rows])

    def upside_down(self) -> "FrontView":
        raster = Raster(*(picture[::-1, ::-1] for picture in self.raster))  # type: ignore[arg-type]
        return FrontView(self.points * (-1, -1, 1), self.faces, raster)


def front_view(points: Floats, faces: Ints, eyeballs: Floats | None = None) -> FrontView:
    """`eyeballs` (w, h) are their heights, from `photograph`."""
    raster = photograph(points, faces)
    if eyeballs is not None:
        raster.height[raster.height < eyeballs] = -np.inf
    return FrontView(points, faces, raster)


def photograph(points: Floats, faces: Ints) -> Raster:
    near = np.flatnonzero(marked_corners(points[:, 2] > DEEPEST, faces))
    raster = rasterize(in_pixels(points), faces[near], 2 * HALF_WIDTH + 1, 2 * HALF_HEIGHT + 1)
    return raster._replace(face=np.append(near, -1)[raster.face])


def in_pixels(points: Floats) -> Floats:
    return points / (PIXEL, PIXEL, 1) + (HALF_WIDTH, HALF_HEIGHT, 0)


def pixels_of(points: Floats) -> tuple[Ints, Ints]:
    """The nearest column and row of the picture to each."""
    x, y = np.rint(in_pixels(points)[..., :2].clip(0, (2 * HALF_WIDTH, 2 * HALF_HEIGHT))).T
    return x.astype(np.int64), y.astype(np.int64)
