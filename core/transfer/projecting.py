"""The surface that a mesh is wrapped on: its nearest points, its borders and its outside."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, group_means, group_totals, length, normalized
from ..geometry.closest import SurfaceLocator
from ..geometry.triangles import (
    area_vectors,
    border_edges,
    face_centers,
    interpolate,
    used_vertices,
    vertex_normals,
)
from ..geometry.visibility import are_hidden
from .polygons import PolygonMesh, walk_far

OVERHANG = 1e-3  # As a share of the mesh's size: a point this far past its border is off it.


@dataclass(frozen=True, eq=False)
class Projector:
    mesh: PolygonMesh

    def projected(self, points: Floats, start: Ints) -> tuple[Ints, Floats, Floats]:
        """The triangles, points and unit outward normals that walks from `start` (m,) lead to."""
        triangle, barycentric = walk_far(self.mesh.locator, points, start)
        return triangle, *self._at(self.mesh.locator.faces[triangle], barycentric)

    def are_past_border(self, points: Floats, start: Ints) -> Bools:
        """Whether the mesh ends short of each of the (m, 3) points, seen from its `start`."""
        if not self.is_border.any():
            return np.zeros(len(points), bool)
        triangle, barycentric = walk_far(self.mesh.locator, points, start)
        corners = self.mesh.locator.faces[triangle]
        gaps = length(points - interpolate(self.mesh.vertices, corners, barycentric))
        is_drawn_on = barycentric > 1e-9
        is_on_rim = (self.is_border[corners] | ~is_drawn_on).all(axis=1) & ~is_drawn_on.all(axis=1)
        return is_on_rim & (gaps > OVERHANG * self.mesh.size)

    def heights(self, points: Floats) -> tuple[Floats, Floats]:
        """(m,) over what shows of the mesh, and its normals (m, 3) there. Minus infinity behind an
        opening, where there is nothing to stay under."""
        if len(points) == 0:
            return np.empty(0), points
        triangle, barycentric = self._outside.closest(points)
        places, normals = self._at(corners := self._outside.faces[triangle], barycentric)
        is_open = used_vertices(border_edges(self._outside.faces), len(self.is_border))[corners]
        return np.where(is_open.any(axis=1), -np.inf, dot(points - places, normals)), normals

    @cached_property
    def is_border(self) -> Bools:
        """(n,)"""
        mesh = self.mesh
        return used_vertices(border_edges(mesh.locator.faces), len(mesh.vertices))[mesh.welded]

    @cached_property
    def is_hidden(self) -> Bools:
        """(n,)"""
        mesh, coarse = self.mesh, self.mesh.coarse
        points, normals = mesh.vertices[coarse.members], self._normals[mesh.welded[coarse.members]]
        return are_hidden(points, coarse.faces, points, normals)[coarse.cell]

    @cached_property
    def is_face_hidden(self) -> Bools:
        """(t,)"""
        return self.is_hidden[self.mesh.triangles].sum(axis=1) > 1

    def _at(self, corners: Ints, barycentric: Floats) -> tuple[Floats, Floats]:
        normals = normalized(interpolate(self._normals, corners, barycentric))
        return interpolate(self.mesh.vertices, corners, barycentric), normals

    @cached_property
    def _normals(self) -> Floats:
        """(n, 3) A piece that encloses a negative volume is wound inward."""
        mesh, faces = self.mesh, self.mesh.locator.faces
        centers, areas = face_centers(mesh.vertices, faces), area_vectors(mesh.vertices, faces)
        piece, count = mesh.pieces[faces[:, 0]], mesh.pieces.max() + 1
        offsets = centers - group_means(piece, centers, length(areas), count)[piece]
        volumes = group_totals(piece, dot(offsets, areas), count)
        return (
            vertex_normals(mesh.vertices, faces) * np.where(volumes < 0, -1, 1)[mesh.pieces, None]
        )

    @cached_property
    def _outside(self) -> SurfaceLocator:
        is_shown = ~self.is_face_hidden | self.is_face_hidden.all()
        return SurfaceLocator(self.mesh.vertices, self.mesh.locator.faces[is_shown])
