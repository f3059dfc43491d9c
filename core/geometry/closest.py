"""Closest points on a triangle mesh."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, dot
from .triangles import corner_matrix, face_centers, interpolate

CHUNK = 8192  # Points handled at once, so that temporaries stay in the cache.
MAX_STEPS = 12  # A walk starts next to its goal; a longer one is lost anyway.
MAX_FAN = 24  # Faces tried around one vertex, so that a pole with thousands stays cheap.
LONG_FACE = 3.0  # A face this many times the typical size needs more sites than its center.
MAX_SITES_PER_FACE = 64


def closest_on_triangles(points: Floats, a: Floats, b: Floats, c: Floats) -> tuple[Floats, Floats]:
    """Barycentric weights (m, 3) and squared distances (m,), point i against triangle i."""
    ab, ac, ap = b - a, c - a, points - a
    bb, bc, cc, pb, pc = dot(ab, ab), dot(ab, ac), dot(ac, ac), dot(ap, ab), dot(ap, ac)

    def along(projection: Floats, squared_length: Floats) -> Floats:
        return np.clip(projection / np.maximum(squared_length, 1e-300), 0, 1)

    def excess(u: Floats, v: Floats) -> Floats:
        """The squared distance to a + u ab + v ac, less that to a."""
        return u * (u * bb + 2 * (v * bc - pb)) + v * (v * cc - 2 * pc)

    zero = np.zeros(len(points))
    on_bc = along(pc - pb - bc + bb, bb - 2 * bc + cc)
    u, v = along(pb, bb), zero
    for other_u, other_v in (zero, along(pc, cc)), (1 - on_bc, on_bc):
        better = excess(other_u, other_v) < excess(u, v)
        u, v = np.where(better, other_u, u), np.where(better, other_v, v)

    determinant = bb * cc - bc * bc
    inner_u, inner_v = cc * pb - bc * pc, bb * pc - bc * pb
    inside = (inner_u > 0) & (inner_v > 0) & (inner_u + inner_v < determinant)
    inside &= determinant > 1e-12 * bb * cc
    np.divide(inner_u, determinant, out=u, where=inside)
    np.divide(inner_v, determinant, out=v, where=inside)

    gap = ap - u[:, None] * ab - v[:, None] * ac
    return np.column_stack([np.maximum(1 - u - v, 0), u, v]), dot(gap, gap)


class SurfaceLocator:
    """Finds closest points: a tree picks a face nearby, and a walk over faces finishes.

    Per-vertex `features` (n, d), such as scaled normals, join the coordinates in the tree, and so
    choose between sheets of the surface that lie close together.
    """

    def __init__(self, vertices: Floats, faces: Ints, features: Floats | None = None) -> None:
        self.vertices, self.faces, self._features = vertices, faces, features

    def closest(
        self, points: Floats, features: Floats | None = None, *, tries: int = 4
    ) -> tuple[Ints, Floats]:
        """The triangle (m,) and barycentric weights (m, 3) closest to each of `points` (m, 3).

        The walk starts from the best of `tries` nearby faces. One is enough without split seams.
        """
        tree, site_faces = self._sites
        keys = points if features is None else np.hstack([points, features])
        tries = min(tries, tree.n)
        nearby = site_faces[tree.query(keys, k=tries)[1]].reshape(len(points), tries)
        start = nearby[:, 0]
        if tries > 1:
            distances = np.column_stack([self._measure(points, faces)[1] for faces in nearby.T])
            start = nearby[np.arange(len(points)), distances.argmin(axis=1)]
        return self.walk(points, start)

    def walk(self, points: Floats, start: Ints) -> tuple[Ints, Floats]:
        """As `closest`, but downhill along the surface from the triangles `start` (m,)."""
        triangle, barycentric = np.array(start, np.int64), np.empty((len(points), 3))
        for first in range(0, len(points), CHUNK):
            rows = slice(first, first + CHUNK)
            barycentric[rows] = self._walk_in_place(points[rows], triangle[rows])
        return triangle, barycentric

    def face_at(self, vertices: Ints) -> Ints:
        """One triangle at each of `vertices`, which must have faces."""
        return self._fans.indices[self._fans.indptr[vertices]]

    def _walk_in_place(self, points: Floats, triangle: Ints) -> Floats:
        barycentric, distance = self._measure(points, triangle)
        walking = np.flatnonzero((barycentric == 0).any(axis=1) & (distance > 0))
        for _ in range(MAX_STEPS):
            if len(walking) == 0:
                break
            pivot = self.faces[triangle[walking], barycentric[walking].argmax(axis=1)]
            faces, weights, nearest = self._best_around(points[walking], pivot)
            closer = nearest < distance[walking] * (1 - 1e-9)
            walking, weights = walking[closer], weights[closer]
            triangle[walking], distance[walking] = faces[closer], nearest[closer]
            barycentric[walking] = weights
            walking = walking[(weights == 0).any(axis=1)]
        return barycentric

    def _best_around(self, points: Floats, pivot: Ints) -> tuple[Ints, Floats, Floats]:
        """The closest of the faces around each point's `pivot` vertex, with weights and distance."""
        fan_starts = self._fans.indptr[pivot]
        sizes = np.minimum(self._fans.indptr[pivot + 1] - fan_starts, MAX_FAN)
        starts = np.cumsum(sizes) - sizes
        owner = np.repeat(np.arange(len(points)), sizes)
        faces = self._fans.indices[np.arange(len(owner)) + (fan_starts - starts)[owner]]
        weights, distance = self._measure(points.take(owner, axis=0), faces)
        nearest = np.minimum.reduceat(distance, starts)
        winners = np.flatnonzero(distance == nearest[owner])
        best = winners[np.searchsorted(winners, starts)]
        return faces[best], weights[best], nearest

    def _measure(self, points: Floats, triangle: Ints) -> tuple[Floats, Floats]:
        corners = self.faces.take(triangle, axis=0)
        a, b, c = (self.vertices.take(corner, axis=0) for corner in corners.T)
        return closest_on_triangles(points, a, b, c)

    @cached_property
    def _fans(self) -> sparse.csc_array:
        """Column i lists the faces around vertex i."""
        return corner_matrix(self.faces, np.ones(self.faces.shape), len(self.vertices)).tocsc()

    @cached_property
    def _sites(self) -> tuple[KDTree, Ints]:
        """A tree of points on the faces, and the face of each."""
        keys = self.vertices
        if self._features is not None:
            keys = np.hstack([keys, self._features])
        centers = face_centers(keys, self.faces)
        faces, weights = self._extra_sites(centers[:, :3])
        used = np.flatnonzero(np.diff(self._fans.indptr))  # So that a vertex finds itself exactly.
        sites = np.vstack([centers, keys[used], interpolate(keys, self.faces[faces], weights)])
        tree = KDTree(sites, leafsize=16, balanced_tree=False, compact_nodes=False)
        return tree, np.concatenate([np.arange(len(centers)), self.face_at(used), faces])

    def _extra_sites(self, centers: Floats) -> tuple[Ints, Floats]:
        """Points spread over long faces, whose centers would hide behind small neighbors."""
        spokes = (self.vertices.take(corner, axis=0) - centers for corner in self.faces.T[:2])
        size = np.maximum(*(dot(spoke, spoke) for spoke in spokes))
        ratio = size / max(float(np.mean(np.sqrt(size))) ** 2, 1e-300)
        long = np.flatnonzero(ratio > LONG_FACE**2)
        faces = np.repeat(long, np.minimum(ratio[long], MAX_SITES_PER_FACE).astype(int))
        return faces, np.random.default_rng(0).dirichlet(np.ones(3), len(faces))
