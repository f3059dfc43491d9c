"""Carrying each kind of data from the source to the target, across a finished map."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ..anatomy.head import Head, find_head, head_at
from ..arrays import Bools, Floats, Ints, length, shortened, weighted_median
from ..geometry.rotations import transformed
from ..geometry.triangles import (
    corner_matrix,
    face_centers,
    heaviest_corner,
    interpolate,
    used_vertices,
    vertex_areas,
)
from .contacts import keep_contacts
from .expressions import ExpressionCarrier, is_expression, lacked_features
from .filling import HarmonicFill
from .frames import local_similarities
from .garments import GarmentFill
from .polygons import PolygonMesh, walk_far
from .relaxing import Distortion
from .rigid_parts import RigidParts
from .seams import CutSurface

SAME_PLACE = 1e-6  # As a share of the mesh's size: the rounding error of float32.
STILL_WORN = 0.1  # A garment this close to the body, as a share of its size, has not been moved.
SAME_FACE = 1.0  # In head coordinates: how near the map puts one face to the other.
SOUND = 0.5  # Of an edge: the most by which the map may miss it.
LONGEST = 1.25  # An offset, beside the source's longest at the scale that most of the key has.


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
        offsets = self._whole(offsets)
        if self._is_in_place:  # A brow moves just as the skin does, whatever its own shape.
            carried = self._carried(offsets)
            return self._rigid_parts.moved(carried, self._filled(carried))
        if self._head_moved_by(offsets) and self.face:
            return self.face.offsets(offsets)
        carried = self._carried(offsets)
        turned = self._filled(
            _capped(transformed(carried, self.similarities), carried, self._areas)
        )
        if not self.is_copy:
            turned = self._rigid_parts.moved(carried, self._relaxed(offsets, turned))
        return keep_contacts(self.target, self.points, carried, self.similarities, turned)

    def is_expression(self, offsets: Floats) -> bool:
        return self._head_moved_by(self._whole(offsets)) is not None

    def lacks(self, offsets: Floats) -> list[str]:
        """Which of "eyes" and "mouth" a key opens or shuts, and the target does not have."""
        head = self._head_moved_by(offsets := self._whole(offsets))
        return (
            lacked_features(head, self.face.target if self.face else None, offsets) if head else []
        )

    def reached(self, offsets: Floats) -> Bools:
        """(n_t,) the vertices that a key may move."""
        offsets = self._whole(offsets)
        is_moved = (length(offsets) > 0)[self.corners].max(axis=1)
        face = self.face if self._head_moved_by(offsets) else None
        return is_moved & face.is_movable if face else is_moved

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

    @cached_property
    def _source_head(self) -> Head | None:
        return find_head(self.source.modeled)

    @cached_property
    def face(self) -> ExpressionCarrier | None:
        """None unless the source has a face, and the map puts some of the target on it."""
        if (source := self._source_head) is None:
            return None
        mesh = self.target.modeled
        places = source.located(self.points[mesh.input_vertex])
        target = find_head(mesh)
        if target is None or length(places[target.bridge]) > SAME_FACE:
            target = head_at(mesh, np.arange(len(places)), places)
        return ExpressionCarrier(source, target, self.corners, self.barycentric) if target else None

    def _whole(self, offsets: Floats) -> Floats:
        """For the vertices of `source`, from those of the source's data."""
        return offsets

    def _head_moved_by(self, offsets: Floats) -> Head | None:
        """The source's, if these move its face and nothing else. A copy needs no such care."""
        head = None if self.is_copy or self._is_in_place else self._source_head
        return head if head and is_expression(head, offsets) else None

    def _carried(self, values: Floats) -> Floats:
        return interpolate(values, self.corners, self.barycentric)

    def _relaxed(self, given: Floats, offsets: Floats) -> Floats:
        strain, is_turned = self.source.relaxer.distortion(given).at(
            self.source.welded[self.corners]
        )
        allowed = Distortion(np.where(self._is_sound, np.inf, strain), is_turned | self._is_sound)
        welded, relaxed = self.target.welded, self.target.relaxer.relaxed(offsets, allowed)
        return offsets + (relaxed - offsets)[welded]

    @cached_property
    def _is_sound(self) -> Bools:
        """(n_t,) where the map is nearly a similarity, and so distorts a key as the source does."""
        (tails, heads), vertices = self.target.edges.T, self.target.vertices
        sides = vertices[heads] - vertices[tails]
        mapped = transformed(self.points[heads] - self.points[tails], self.similarities[tails])
        is_off = length(mapped - sides) > SOUND * length(sides)
        return ~used_vertices(self.target.edges[is_off], len(vertices))

    @cached_property
    def _rigid_parts(self) -> RigidParts:
        under = self.source.piece_areas[self.corners[:, 0]]
        return RigidParts(self.target, self.points, under, is_in_place=self._is_in_place)

    @cached_property
    def _areas(self) -> Floats:
        """(n_t,) of the source, that each vertex stands for."""
        return vertex_areas(self.points, self.target.triangles)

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
        summed = corner_matrix(target_triangles, np.ones(target_triangles.shape), len(self.corners))
        score = summed @ drawn @ corner_matrix(faces, np.ones(faces.shape), count).T.tocsr()
        firsts = score.indptr[:-1]
        best = np.repeat(np.maximum.reduceat(score.data, firsts), np.diff(score.indptr))
        winners = np.flatnonzero(score.data == best)
        return score.indices[winners[np.searchsorted(winners, firsts)]]

    @cached_property
    def similarities(self) -> Floats:
        """(n_t, 3, 3) how the source's surface is turned and scaled to become the target's."""
        return local_similarities(self.points, self.target)


def _capped(turned: Floats, carried: Floats, areas: Floats) -> Floats:
    """Where a map crowds many vertices into one spot, the scale would make a spike of them."""
    travel = length(carried)
    if not (travel * areas).any():
        return turned
    scale = weighted_median(length(turned) / np.maximum(travel, 1e-300), areas * travel**2)
    return shortened(turned, LONGEST * scale * travel.max() + 1e-300)
