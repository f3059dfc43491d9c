"""Laying a mesh on a surface without folds: non-rigid ICP that starts from the map.

The mesh is kept as similar as possible to itself. Vertices are held to their goals, and those
goals are moved along the surface's normals until the mesh lies on it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, dot, length, normalized
from ..geometry.graphs import components_within
from ..geometry.rotations import nearest_rotations, transformed
from ..geometry.triangles import (
    area_vectors,
    edge_lengths,
    used_vertices,
    vertex_areas,
    vertex_normals,
)
from ..linear.sparse_solver import definite_solver
from .filling import SHORTEST_EDGE
from .frames import local_similarities
from .polygons import PolygonMesh, from_triangles
from .projecting import Projector

# As shares of the mesh's size.
EVENED = 0.006  # Over this length the mesh keeps its own spacing, at a stiffness of 1.
NEAR = 0.01  # A vertex that comes so near the surface, and faces as that does, is laid on it.

ALIKE = 0.5  # The cosine between two such normals.
AREA_RANGE = 4.0  # A face that shrinks or grows by more than this, beyond its region, is crumpled.
# How firmly vertices are held, beside one that the map places soundly.
PINNED, DOUBTED, LOOSE = 1e3, 0.03, 1e-6
REGIONAL = 0.003  # A hold that evens a scale out over a whole forearm.
SHRUNK = 0.9  # Beside that, the least scale of what only follows.
ROUNDS, AIMINGS = 3, 4


class Wrap(NamedTuple):
    """For the welded vertices: `points` (n, 3), `similarities` (n, 3, 3), the target's `triangle`
    (n,) near each, and whether each `is_laid` on that."""

    points: Floats
    similarities: Floats
    triangle: Ints
    is_laid: Bools

    def at(self, rows: Ints) -> "Wrap":
        return Wrap._make(each[rows] for each in self)


@dataclass(frozen=True, eq=False)
class Wrapper:
    """`pulls` (n,) from 0 to 1 say how far each vertex may be drawn to the target at all."""

    source: PolygonMesh
    target: Projector
    pulls: Floats
    is_pinned: Bools
    stiffness: float

    def wrapped(self, start: Wrap, is_riding: Bools) -> Wrap:
        """Smooth, and near the target. What is not laid follows its neighbors, or its given point
        if it `is_riding`. A dense mesh rides on its coarse level, which is wrapped in its place."""
        source, coarse = self.source, self.source.coarse
        if not coarse.is_dense:
            return self._iterated(start, is_riding)
        members, pinned = coarse.members.copy(), np.flatnonzero(self.is_pinned)
        members[coarse.cell[pinned]] = pinned
        cage = from_triangles(source.vertices[members], coarse.faces)
        few = replace(
            self, source=cage, pulls=self.pulls[members], is_pinned=self.is_pinned[members]
        )
        found = few._iterated(start.at(members), is_riding[members])
        points, similarities, triangle, is_laid = found.at(cage.welded)
        shifts = coarse.lifted(points - transformed(cage.vertices, similarities))
        similarities = coarse.lifted(similarities.reshape(-1, 9)).reshape(-1, 3, 3)
        points = transformed(source.vertices, similarities) + shifts
        points[pinned] = start.points[pinned]
        is_laid = is_laid[coarse.cell] & (source.welded == np.arange(len(points)))
        return Wrap(points, similarities, triangle[coarse.cell], is_laid)

    def _iterated(self, start: Wrap, is_riding: Bools) -> Wrap:
        points, similarities, triangle, is_laid = start
        is_sound = is_laid & ~self._is_crumpled(points, similarities, is_laid)
        goals, trust = points.copy(), np.where(is_sound, 1, DOUBTED * is_laid)
        tails, heads = self.source.edges.T
        # Fingers keep their size, though the knuckles that they follow are crowded into a fist.
        scales = length(similarities[:, 0])[:, None]
        least = SHRUNK * self._solver(REGIONAL * (is_sound + LOOSE))(scales, 0)[:, 0]
        for number in range(ROUNDS):
            holds = np.maximum(trust * self.pulls, DOUBTED * is_riding) + LOOSE
            solve = self._solver(np.where(self.is_pinned, PINNED, holds))
            if number == 0:
                similarities = _similar(solve(similarities.reshape(-1, 9), 0).reshape(-1, 3, 3))
            scales = length(similarities[:, 0]).clip(1e-300)
            similarities *= np.where(is_laid, 1, np.maximum(least / scales, 1))[:, None, None]
            sides = transformed(self._sides, (similarities[tails] + similarities[heads]) / 2)
            aims, rows = goals.copy(), np.flatnonzero(is_laid & ~self.is_pinned)
            for _ in range(AIMINGS):
                points = solve(aims, sides)
                triangle[rows], on_surface, _ = self.target.projected(points[rows], triangle[rows])
                aims[rows] += (on_surface - points[rows]) * self.pulls[rows, None]
            similarities = local_similarities(self.source.vertices, points, self.source)
            triangle, on_surface, normals = self.target.projected(points, triangle)
            is_near = self._are_near(points, on_surface, normals, is_laid) & (self.pulls > 0)
            is_laid = self._joined(is_near, is_sound) | self.is_pinned
            is_landed = is_laid & ~is_sound & ~self.is_pinned
            goals[is_landed], trust = on_surface[is_landed], is_laid * 1.0
        return Wrap(
            np.where(self.is_pinned[:, None], goals, points), similarities, triangle, is_laid
        )

    def _are_near(self, points: Floats, places: Floats, normals: Floats, is_laid: Bools) -> Bools:
        """Whether each vertex lies as the surface does at its place there."""
        facing, pieces = dot(normals, vertex_normals(points, self._faces)), self.source.pieces
        # Either may be wound inward, piece by piece.
        facing *= np.where(np.bincount(pieces, facing * self._areas * is_laid) < 0, -1, 1)[pieces]
        size = np.sqrt(vertex_areas(points, self._faces).sum())
        is_near = is_laid | (length(places - points) < NEAR * size)
        is_alike = is_near & (facing > np.where(is_laid, 0, ALIKE))
        # The tip of a longer tail sticks out, but it belongs where all its neighbors lie.
        edges = self.source.edges
        return is_alike | ~used_vertices(edges[~is_alike[edges[:, ::-1]]], len(points))

    def _joined(self, is_near: Bools, is_sound: Bools) -> Bools:
        """Those that hang together with sound ones. The far wall of a mouth does not."""
        edges = self.source.edges
        patch = components_within(edges, is_near)
        return is_near & np.isin(patch, patch[is_near & is_sound])

    def _is_crumpled(self, points: Floats, similarities: Floats, is_laid: Bools) -> Bools:
        """(n,) at faces that are folded, squeezed or stretched."""
        faces = self._faces[is_laid[self._faces].all(axis=1)]
        corners = self.source.vertices[faces] @ similarities[faces[:, 0]]
        expected = area_vectors(corners.reshape(-1, 3), np.arange(faces.size).reshape(-1, 3))
        facing, size = dot(area_vectors(points, faces), normalized(expected)), length(expected)
        is_off = (size > 0) & ((facing < size / AREA_RANGE) | (facing > size * AREA_RANGE))
        return used_vertices(faces[is_off], len(points))

    def _solver(self, holds: Floats) -> Callable[[Floats, Floats | float], Floats]:
        """From the values (n, d) to which vertices are held, and their wanted steps (e, d)."""
        reach = max(self.stiffness, 0.01) * EVENED * self.source.size
        holds = holds * (self._areas + 1e-3 * self._areas.mean()) / reach**2
        differences, gather = self._operators
        system = gather @ differences + sparse.diags_array(holds)
        solve = definite_solver(system)
        return lambda values, steps: values + solve(gather @ (steps - differences @ values))

    @cached_property
    def _operators(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Sparse (e, n) along the edges, and (n, e) back, which weighs their changes as strains."""
        source, identity = self.source, sparse.eye_array(len(self.pulls), format="csr")
        (tails, heads), lengths = source.edges.T, edge_lengths(source.vertices, source.edges)
        areas = self._areas[tails] + self._areas[heads]
        weights = areas / (3 * np.maximum(lengths**2, SHORTEST_EDGE * areas) + 1e-300)
        differences = identity[heads] - identity[tails]
        return differences, sparse.csr_array(differences.T @ sparse.diags_array(weights))

    @cached_property
    def _sides(self) -> Floats:
        return self._operators[0] @ self.source.vertices

    @property
    def _faces(self) -> Ints:
        return self.source.locator.faces

    @cached_property
    def _areas(self) -> Floats:
        return vertex_areas(self.source.vertices, self._faces)


def _similar(blends: Floats) -> Floats:
    """(n, 3, 3) the scaled rotations, or scaled reflections, that are nearest to those."""
    side = np.sign(np.median(np.linalg.det(blends))) or 1
    scales = np.sqrt((blends**2).sum(axis=(1, 2)) / 3)
    return side * scales[:, None, None] * nearest_rotations(side * blends)
