"""A polygon mesh as artists keep it, with data on its vertices, faces and face corners."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, group_argmin, group_totals
from ..geometry.closest import SurfaceLocator
from ..geometry.graphs import components
from ..geometry.triangles import face_areas, unique_edges, vertex_areas
from ..mesh import Mesh
from ..surface.cleaning import CleanMesh, clean
from ..surface.unpinching import as_modeled
from ..surface.welding import proper_faces, weld
from .coarse_level import CoarseLevel, coarse_level
from .relaxing import Relaxer

MAX_WALKS = 40  # One walk takes a dozen steps, and a coarse face may cover hundreds of fine ones.


@dataclass(frozen=True, eq=False)
class PolygonMesh:
    """`vertices` (n, 3), the vertex of each corner (c,), and a triangulation of the polygons:
    `triangle_corners` (t, 3) and, ascending, the polygon of each triangle, `triangle_faces` (t,).
    """

    vertices: Floats
    corner_vertices: Ints
    triangle_corners: Ints
    triangle_faces: Ints

    @cached_property
    def triangles(self) -> Ints:
        """(t, 3) vertices of each triangle."""
        return self.corner_vertices[self.triangle_corners]

    @cached_property
    def corner_faces(self) -> Ints:
        """(c,) polygon of each corner."""
        faces = np.zeros(len(self.corner_vertices), np.int64)
        faces[self.triangle_corners] = self.triangle_faces[:, None]
        return faces

    @cached_property
    def largest_triangles(self) -> Ints:
        """(f,) the triangle that stands for each polygon."""
        areas = face_areas(self.vertices, self.triangles)
        return group_argmin(self.triangle_faces, -areas, int(self.triangle_faces.max()) + 1)

    @cached_property
    def welded(self) -> Ints:
        """(n,) the vertex that stands for each vertex once split seams are closed."""
        return weld(self.vertices, self.triangles)

    @cached_property
    def edges(self) -> Ints:
        """(e, 2) edges of the welded triangles."""
        triangles = self.locator.faces
        return unique_edges(triangles[proper_faces(triangles)])

    @cached_property
    def pieces(self) -> Ints:
        """(n,) labels from 0 of the welded pieces."""
        return np.unique(
            components(self.edges, len(self.vertices))[self.welded], return_inverse=True
        )[1]

    @cached_property
    def piece_areas(self) -> Floats:
        """(n,) of the piece that each vertex is on."""
        return group_totals(self.pieces, vertex_areas(self.vertices, self.triangles))[self.pieces]

    @cached_property
    def coarse(self) -> CoarseLevel:
        return coarse_level(self.vertices, self.locator.faces, self.edges, self.welded)

    @cached_property
    def modeled(self) -> CleanMesh:
        mesh = Mesh(self.vertices, self.triangles)
        return as_modeled(mesh, clean(mesh, "mesh", bridge_gaps=False))

    @cached_property
    def relaxer(self) -> Relaxer:
        """For the welded vertices."""
        return Relaxer(self.vertices, self.locator.faces)

    @cached_property
    def size(self) -> float:
        """The square root of the area."""
        return float(np.sqrt(face_areas(self.vertices, self.triangles).sum()))

    @cached_property
    def locator(self) -> SurfaceLocator:
        """Walks over the welded triangles."""
        has_seams = (self.welded != np.arange(len(self.welded))).any()
        return SurfaceLocator(
            self.vertices, self.welded[self.triangles] if has_seams else self.triangles
        )


def from_triangles(vertices: Floats, triangles: Ints) -> PolygonMesh:
    corners = np.arange(triangles.size, dtype=np.int64).reshape(-1, 3)
    return PolygonMesh(vertices, triangles.ravel(), corners, corners[:, 0] // 3)


def walk_far(locator: SurfaceLocator, points: Floats, start: Ints) -> tuple[Ints, Floats]:
    """Walk from the triangles `start` until none of the points can be approached any further."""
    triangle, barycentric = np.array(start), np.empty((len(points), 3))
    walking = np.arange(len(points))
    for _ in range(MAX_WALKS):
        before = triangle[walking]
        triangle[walking], barycentric[walking] = locator.walk(points[walking], before)
        on_edge = (barycentric[walking] == 0).any(axis=1)
        if len(walking := walking[on_edge & (triangle[walking] != before)]) == 0:
            break
    return triangle, barycentric
