"""Carrying each kind of data from the source to the target, across a finished map."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, length
from ..geometry.triangles import chunks, corner_matrix, face_centers, heaviest_corner, interpolate
from .filling import HarmonicFill
from .garments import GarmentFill
from .key_carrier import KeyCarrier
from .polygons import PolygonMesh, walk_far
from .seams import CutSurface

SAME_PLACE = 1e-6  # As a share of the mesh's size: the rounding error of float32.
STILL_WORN = 0.1  # A garment this close to the body, as a share of its size, has not been moved.


class Carrier:
    """Target vertex i lies in `triangle[i]`, at `barycentric[i]` between its `corners[i]`.

    The meshes may be in any pose and space. Offsets are read in the source's and returned in the
    target's. Target vertices marked `doubtful` ignore the map and follow their surroundings.
    With `blend=False`, a method returns only values that the source has, in their own type.
    A target that is worn on the source has a `grip` (n_t,) in place of doubts: see `wearing`.
    """

    def __init__(
        self,
        source: PolygonMesh,
        target: PolygonMesh,
        triangle: Ints,
        corners: Ints,
        barycentric: Floats,
        doubtful: Bools | None = None,
        grip: Floats | None = None,
    ) -> None:
        self.source, self.target = source, target
        self.triangle, self.corners = np.array(triangle), np.array(corners)
        self.barycentric = np.array(barycentric, np.float64)
        # The pose decides where a polygon is cut, so a triangle may since have changed.
        recut = np.flatnonzero((source.triangles[triangle] != corners).any(axis=1))
        if len(recut):
            self._move(recut, self.points[recut], start=self.triangle[recut])
        self.is_copy = self._maps_onto_itself()
        self.fill: HarmonicFill | None = None
        self._is_in_place = grip is not None and self._lies_in_place(grip)
        if self.is_copy:  # Where vertices or faces coincide, only their numbers tell them apart.
            self.corners[:] = np.arange(len(corners))[:, None]
            self.barycentric[:] = 1, 0, 0
        elif grip is not None:
            self.fill = GarmentFill(target, grip, source.size)
        elif doubtful is not None and doubtful.any():
            self.fill = HarmonicFill(target, doubtful)
        if self.fill:
            # The map is filled too, for the data that cannot be averaged.
            rows, start = self.fill.rows, self.triangle[self.fill.nearest_trusted]
            self._move(rows, self.fill(self.points)[rows], start)

    @property
    def points(self) -> Floats:
        """(n_t, 3) where each target vertex lies on the source."""
        return interpolate(self.source.vertices, self.corners, self.barycentric)

    @property
    def stored_vertices(self) -> Ints:
        """For each vertex of `source`, the row of the source's data that it has."""
        return np.arange(len(self.source.vertices), dtype=np.int64)

    @property
    def stored_corners(self) -> Ints | slice:
        return slice(None)

    @property
    def stored_faces(self) -> Ints | slice:
        return slice(None)

    def source_edges(self, stored: Ints) -> Ints:
        """The edges of `source` that (k, 2) edges of the source's data stand for."""
        return stored

    def vertex_values(self, values: np.ndarray, *, blend: bool = True) -> np.ndarray:
        """(n_s, d) to (n_t, d)."""
        if not blend:
            return values[heaviest_corner(self.corners, self.barycentric)]
        return self._filled(interpolate(values, self.corners, self.barycentric))

    def weights(self, table: sparse.csr_array) -> sparse.csr_array:
        """Sparse (n_s, groups) to (n_t, groups)."""
        carried = corner_matrix(self.corners, self.barycentric, table.shape[0]) @ table
        return self.fill.fill_sparse(carried) if self.fill else carried

    def offsets(self, offsets: Floats) -> Floats:
        """(n_s, 3) displacements to (n_t, 3), turned and scaled as the surface is."""
        return self.keys.offsets(self.on_source(offsets))

    def on_source(self, offsets: Floats) -> Floats:
        """The source's offsets as `keys` takes them, for all vertices of `source`."""
        return offsets

    @cached_property
    def keys(self) -> KeyCarrier:
        place = self.corners, self.barycentric, self.fill
        return KeyCarrier(self.source, self.target, *place, self.is_copy, self._is_in_place)

    def face_values(self, values: np.ndarray) -> np.ndarray:
        """(f_s, ...) to (f_t, ...), from the face that also gives the corners their island."""
        return values[self.source.triangle_faces[self._anchors]]

    def corner_values(self, values: np.ndarray, *, blend: bool = True) -> np.ndarray:
        """(c_s, d) to (c_t, d). Each target face reads from one side of any seam."""
        if self.is_copy:
            return values.copy()
        vertex = self.target.corner_vertices
        surface = CutSurface(
            self.source, np.nan_to_num(values.astype(np.float64), posinf=0, neginf=0)
        )
        anchor = self._anchors[self.target.corner_faces]
        triangle, barycentric = surface.beside(
            anchor, self.triangle[vertex], self.barycentric[vertex]
        )
        corners = self.source.triangle_corners[triangle]
        if blend:
            return interpolate(values, corners, barycentric)
        return values[heaviest_corner(corners, barycentric)]

    def _filled(self, values: Floats) -> Floats:
        return self.fill(values) if self.fill else values

    def _lies_in_place(self, grip: Floats) -> bool:
        """Whether some of the target is near its points, and nothing firm has been carried off."""
        gaps = length(self.target.vertices - self.points)
        is_near = gaps < STILL_WORN * self.source.size
        return bool(is_near.any() and (grip * gaps).max() < self.source.size / 2)

    def _maps_onto_itself(self) -> bool:
        source, target = self.source, self.target
        if len(source.vertices) != len(target.vertices):
            return False
        if not np.array_equal(source.corner_vertices, target.corner_vertices):
            return False
        gaps = length(self.points - source.vertices)[source.corner_vertices]
        same_faces = np.array_equal(source.triangle_faces, target.triangle_faces)
        return same_faces and bool(gaps.max() <= SAME_PLACE * np.ptp(source.vertices, axis=0).max())

    def _move(self, rows: Ints, points: Floats, start: Ints) -> None:
        self.triangle[rows], self.barycentric[rows] = walk_far(self.source.locator, points, start)
        self.corners[rows] = self.source.triangles[self.triangle[rows]]

    @cached_property
    def _anchors(self) -> Ints:
        """(f_t,) the source triangle under the middle of each target face."""
        if self.is_copy:
            return self.target.largest_triangles
        triangles = self.target.triangles[self.target.largest_triangles]
        centers = face_centers(self.points, triangles)
        return walk_far(self.source.locator, centers, self._heaviest_triangles(triangles))[0]

    def _heaviest_triangles(self, target_triangles: Ints) -> Ints:
        """For each target triangle, the source triangle whose vertices its corners draw on most.

        A walk that starts anywhere else can stop on the wrong side of a sharp crease.
        """
        count, faces = len(self.source.vertices), self.source.locator.faces
        drawn = corner_matrix(self.source.welded[self.corners], self.barycentric, count)
        around = corner_matrix(faces, np.ones(faces.shape), count).T.tocsr()
        heaviest = np.empty(len(target_triangles), np.int64)
        for rows in chunks(len(heaviest)):
            own = target_triangles[rows]
            score = corner_matrix(own, np.ones(own.shape), len(self.corners)) @ drawn @ around
            firsts = score.indptr[:-1]
            best = np.repeat(np.maximum.reduceat(score.data, firsts), np.diff(score.indptr))
            winners = np.flatnonzero(score.data == best)
            heaviest[rows] = score.indices[winners[np.searchsorted(winners, firsts)]]
        return heaviest
