"""Corner data, such as UVs, read so that no face takes values from both sides of a seam."""

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, group_argmin, length
from ..geometry.closest import SurfaceLocator, closest_on_triangles
from ..geometry.graphs import components
from ..geometry.triangles import border_edges, chunks, interpolate, used_vertices
from .polygons import PolygonMesh, walk_far

SAME_VALUE = 1e-5  # Corners that differ by less are not a seam; a tenth of a pixel at 8K.
JUMP = 2.0  # A change this many times as fast as the triangles explain may have crossed a seam.


class CutSurface:
    """A mesh cut open wherever its (c, d) corner `values` are discontinuous.

    Its vertices are wedges: the corners at one place that have the same value.
    """

    def __init__(self, mesh: PolygonMesh, values: Floats) -> None:
        wedge_of_corner, corner_of_wedge = _wedges(mesh.welded[mesh.corner_vertices], values)
        self.vertices = mesh.vertices[mesh.corner_vertices[corner_of_wedge]]
        self.values = values[corner_of_wedge]
        self.triangles = wedge_of_corner[mesh.triangle_corners]
        self.island = components(self.triangles, len(self.vertices))[self.triangles[:, 0]]
        self._polygon = mesh.triangle_faces
        self._is_on_seam = used_vertices(border_edges(self.triangles), len(self.vertices))
        self._locator = SurfaceLocator(self.vertices, self.triangles)

    def beside(self, anchor: Ints, triangle: Ints, barycentric: Floats) -> tuple[Ints, Floats]:
        """Move each point that a seam parts from its `anchor` triangle to the anchor's side of it.

        The others stay where they are. Arguments and results have one row for each point.
        """
        triangle, barycentric = triangle.copy(), barycentric.copy()
        for rows in chunks(len(anchor)):
            self._move_beside(anchor[rows], triangle[rows], barycentric[rows])
        return triangle, barycentric

    def _move_beside(self, anchor: Ints, triangle: Ints, barycentric: Floats) -> None:
        is_apart = self._polygon[triangle] != self._polygon[anchor]
        rows = np.flatnonzero(is_apart & ~self._share_a_wedge(anchor, triangle, on_seam=False))
        points = interpolate(self.vertices, self.triangles[triangle[rows]], barycentric[rows])
        anchor = self._nearest_in_polygon(anchor[rows], points)
        parted = self._jumps(anchor, triangle[rows], barycentric[rows])
        rows, points, anchor = rows[parted], points[parted], anchor[parted]
        triangle[rows], barycentric[rows] = walk_far(self._locator, points, anchor)

        # Where a seam ends, its two sides share a wedge, through which a walk can slip.
        slipped = self._share_a_wedge(anchor, triangle[rows], on_seam=True)
        slipped &= self._jumps(anchor, triangle[rows], barycentric[rows])
        triangle[rows[slipped]] = anchor[slipped]
        barycentric[rows[slipped]] = self._closest_in(anchor[slipped], points[slipped])[0]

    def _jumps(self, anchor: Ints, triangle: Ints, barycentric: Floats) -> Bools:
        corners = self.triangles[triangle]
        points = interpolate(self.vertices, corners, barycentric)
        nearest, squared_gap = self._closest_in(anchor, points)
        change = interpolate(self.values, corners, barycentric)
        change -= interpolate(self.values, self.triangles[anchor], nearest)
        slopes = (
            _slopes(self.vertices[each], self.values[each])
            for each in (self.triangles[anchor], corners)
        )
        explained = np.maximum(*slopes) * np.sqrt(squared_gap)
        too_fast = length(change) > JUMP * explained + SAME_VALUE
        return too_fast | (self.island[anchor] != self.island[triangle])

    def _nearest_in_polygon(self, anchor: Ints, points: Floats) -> Ints:
        """Of the triangles in each anchor's polygon, which may be bent or concave, the nearest."""
        first = np.searchsorted(self._polygon, self._polygon[anchor])
        counts = np.searchsorted(self._polygon, self._polygon[anchor], side="right") - first
        owner = np.repeat(np.arange(len(anchor)), counts)
        triangles = np.arange(len(owner)) + (first + counts - np.cumsum(counts))[owner]
        gaps = self._closest_in(triangles, points[owner])[1]
        return triangles[group_argmin(owner, gaps, len(anchor))]

    def _closest_in(self, triangle: Ints, points: Floats) -> tuple[Floats, Floats]:
        return closest_on_triangles(points, *self.vertices[self.triangles[triangle].T])

    def _share_a_wedge(self, first: Ints, second: Ints, *, on_seam: bool) -> Bools:
        wedges = self.triangles[first]
        shared = (wedges[:, :, None] == self.triangles[second][:, None, :]).any(axis=2)
        return (shared & (self._is_on_seam[wedges] == on_seam)).any(axis=1)


def _wedges(corner_vertices: Ints, values: Floats) -> tuple[Ints, Ints]:
    """The wedge of each corner, and one corner of each wedge."""
    scrambled = values @ np.pi ** -np.arange(values.shape[1])  # One sort key for all columns.
    order = np.lexsort((scrambled, corner_vertices))
    is_new = np.ones(len(order), bool)
    is_new[1:] = np.diff(corner_vertices[order]) != 0
    is_new[1:] |= length(np.diff(values[order], axis=0)) > SAME_VALUE
    wedge = np.empty(len(order), np.int64)
    wedge[order] = np.cumsum(is_new) - 1
    return wedge, order[is_new]


def _slopes(corners: Floats, values: Floats) -> Floats:
    """(t,) the largest change of value per unit length along each triangle's sides."""
    sides = corners - np.roll(corners, 1, axis=1)
    changes = values - np.roll(values, 1, axis=1)
    squared_lengths = dot(sides, sides)
    squared = dot(changes, changes) / np.where(squared_lengths > 0, squared_lengths, np.inf)
    return np.sqrt(squared.max(axis=1))
