"""Loose parts that a wrap does not lay on the target, such as eyeballs, teeth and a hat."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ..arrays import (
    Bools,
    Floats,
    Ints,
    group_diameters,
    group_means,
    group_totals,
    length,
    normalized,
)
from ..geometry.graphs import components, components_within
from ..geometry.rotations import transformed
from ..geometry.triangles import vertex_areas
from .polygons import PolygonMesh
from .projecting import Projector
from .rigid_parts import moved_as_one
from .shared_part import depths
from .wrapping import Wrap

# As shares of the mesh's size.
SMALL, LARGE = 0.04, 0.35  # A button is rigid in any case, and a shirt in none.
TOUCHING = 0.005  # Teeth that lie so near each other move as one.
CLEARANCE = 0.003  # What lies inside stays so far under the target's surface.
RIM = 0.01  # It gets there over this length.

FEW = 0.2  # A piece of which the map reaches less is not the target's.
TWIN_AREA = 4.0  # A piece of the target that is so much larger is no counterpart, but a skin.


@dataclass(frozen=True, eq=False)
class RidingParts:
    """`mapped` is the inverse of the map. `is_hidden` (n,) is for the `mesh` as it was modeled."""

    mesh: PolygonMesh
    target: Projector
    mapped: Wrap
    is_hidden: Bools

    @cached_property
    def is_skin(self) -> Bools:
        """(n,) on the pieces that are wrapped."""
        return (self._groups < 0) & (self._shares(self.mapped.is_laid) > 0)

    def placed(self, points: Floats, similarities: Floats, is_placed: Bools) -> Floats:
        """The `points` (n, 3) of the skin, and then the parts. A shoe rides on a completed foot."""
        mesh, points, loose = self.mesh, points.copy(), np.flatnonzero(~self.is_skin)
        points[loose] = ridden(mesh, points, similarities, loose, is_placed)[0]
        has_twin = self._has_twin()
        is_mapped = has_twin & self.mapped.is_laid & ~self.is_skin
        points[is_mapped] = self.mapped.points[is_mapped]
        is_mirrored = bool(np.linalg.det(similarities[is_placed.argmax()]) < 0)
        rigid = np.flatnonzero((self._groups >= 0) & (mesh.welded == np.arange(len(points))))
        rigid = rigid[np.argsort(self._groups[rigid], kind="stable")]
        for rows in filter(len, np.split(rigid, np.flatnonzero(np.diff(self._groups[rigid])) + 1)):
            points[rows] = moved_as_one(mesh.vertices[rows], points[rows], is_mirrored=is_mirrored)
            if self._is_inner[rows].all() and not has_twin[rows].any():
                excess, normals = self._excess(points[rows])
                way = normalized(excess @ normals)
                points[rows] -= way * (excess / np.maximum(normals @ way, 0.5)).max()
        return points

    def keep_inside(self, points: Floats, is_loose: Bools) -> None:
        """Move the `points` of loose patches that are mostly hidden under the target's surface."""
        mesh = self.mesh
        patch = components_within(mesh.edges, is_loose)
        is_inner = is_loose & (group_totals(patch, self.is_hidden - 0.5)[patch] > 0)
        rows = np.flatnonzero(is_inner)
        excess, normals = self._excess(points[rows])
        # The lid itself must not be dented.
        inward = np.minimum(depths(mesh, is_inner)[rows] / (RIM * mesh.size), 1)
        points[rows] -= (excess * inward**2)[:, None] * normals

    def _excess(self, points: Floats) -> tuple[Floats, Floats]:
        heights, normals = self.target.heights(points)
        return (heights + CLEARANCE * self._scale * self.mesh.size).clip(0), normals

    def _has_twin(self) -> Bools:
        """(n,) on pieces that the map mostly puts on a like piece of the target."""
        target, mapped = self.target.mesh, self.mapped
        under = target.piece_areas[target.triangles[mapped.triangle, 0]]
        is_alike = under < TWIN_AREA * self._scale**2 * self.mesh.piece_areas
        return self._shares(mapped.is_laid & is_alike) > 0.5

    @cached_property
    def _groups(self) -> Ints:
        """(n,) a label for the vertices that move as one, and -1 for those that bend."""
        mesh, is_reached = self.mesh, self.mapped.is_laid
        extents = group_diameters(mesh.pieces, mesh.vertices) / mesh.size
        is_apart = self._is_inner | (self._shares(is_reached) < FEW)
        is_rigid = (extents < SMALL) | (is_apart & (extents < LARGE))
        is_rigid &= mesh.piece_areas < mesh.piece_areas[is_reached].max()
        inner = np.flatnonzero(is_rigid & self._is_inner)
        points, reach = mesh.vertices[inner], TOUCHING * mesh.size
        gaps, nearest = KDTree(points).query(points, 12, distance_upper_bound=reach)
        rows, columns = np.nonzero(np.isfinite(gaps))
        pairs = mesh.pieces[inner[np.column_stack([rows, nearest[rows, columns]])]]
        return np.where(is_rigid, components(pairs, mesh.pieces.max() + 1)[mesh.pieces], -1)

    @cached_property
    def _is_inner(self) -> Bools:
        return self._shares(self.is_hidden) > 0.5

    @cached_property
    def _scale(self) -> float:
        return float(np.median(length(self.mapped.similarities[self.mapped.is_laid, 0])))

    def _shares(self, is_chosen: Bools) -> Floats:
        """(n,) of the area of each vertex's piece."""
        pieces = self.mesh.pieces
        areas = vertex_areas(self.mesh.vertices, self.mesh.locator.faces) + 1e-30
        return group_means(pieces, is_chosen[:, None] * 1.0, areas, pieces.max() + 1)[pieces, 0]


def ridden(
    mesh: PolygonMesh, points: Floats, similarities: Floats, rows: Ints, is_placed: Bools
) -> tuple[Floats, Floats]:
    """Points and similarities for the vertices `rows`, each from the nearest that is placed."""
    placed = np.flatnonzero(is_placed)
    under = placed[KDTree(mesh.vertices[placed]).query(mesh.vertices[rows])[1]]
    offsets = mesh.vertices[rows] - mesh.vertices[under]
    return points[under] + transformed(offsets, similarities[under]), similarities[under]
