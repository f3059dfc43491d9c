"""Closest points on a triangle mesh."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, dot
from .triangles import chunks, corner_matrix, corner_points, face_centers, interpolate, side_lengths

TRIES = 4  # Nearby faces, of which a walk starts from the closest.
QUICK_SLACK = 1.0  # A quick search accepts a site up to twice as far as the nearest.
MAX_STEPS = 12  # A walk starts next to its goal; a longer one is lost anyway.
MAX_FAN = 24  # Faces tried around one vertex, so that a pole with thousands stays cheap.
LONG_FACE = 3.0  # A face this many times the typical size needs more sites than its center.
MAX_SITES_PER_FACE = 64
# With more faces, the vertices alone are sites enough: for any search, and for a quick one.
DENSE_ABOVE, QUICK_DENSE_ABOVE = 200_000, 4000


def closest_on_triangles(points: Floats, a: Floats, b: Floats, c: Floats) -> tuple[Floats, Floats]:
    """Barycentric weights (m, 3) and squared distances (m,), point i against triangle i."""
    # With a row for each coordinate, every step below runs through memory in order.
    ab, ac, ap = (np.subtract(each.T, a.T, order="C", dtype=float) for each in (b, c, points))
    bb, bc, cc, pb, pc = map(_column_dots, (ab, ab, ac, ap, ap), (ab, ac, ac, ab, ac))

    def along(projection: Floats, squared_length: Floats) -> Floats:
        return np.minimum(np.maximum(projection / (squared_length + 1e-300), 0), 1)

    on_ab, on_ac, on_bc = along(pb, bb), along(pc, cc), along(pc - pb - bc + bb, bb - 2 * bc + cc)
    # Squared distances to the three edges, less the squared distance to a.
    to_ab, to_ac = on_ab * (on_ab * bb - 2 * pb), on_ac * (on_ac * cc - 2 * pc)
    to_bc = bb - 2 * pb + on_bc * (on_bc * (bb - 2 * bc + cc) - 2 * (pc - pb - bc + bb))
    at_bc = to_bc < np.minimum(to_ab, to_ac)
    at_ac = ~at_bc & (to_ac < to_ab)
    u = at_bc * (1 - on_bc) + ~(at_bc | at_ac) * on_ab
    v = at_bc * on_bc + at_ac * on_ac

    determinant = bb * cc - bc * bc
    inner_u, inner_v = cc * pb - bc * pc, bb * pc - bc * pb
    inside = (inner_u > 0) & (inner_v > 0) & (inner_u + inner_v < determinant)
    inside &= determinant > 1e-12 * bb * cc
    scale = inside / np.maximum(determinant, 1e-300)
    u, v = u * ~inside + inner_u * scale, v * ~inside + inner_v * scale

    gap = ap - u * ab - v * ac
    return np.stack([np.maximum(1 - u - v, 0), u, v]).T, _column_dots(gap, gap)


def _column_dots(a: Floats, b: Floats) -> Floats:
    return np.einsum("im,im->m", a, b)


class _Fans(NamedTuple):
    """The faces around each of m vertices, in one list."""

    faces: Ints
    starts: Ints  # (m,)
    sizes: Ints

    def least(self, values: Floats) -> Ints:
        """(m,) where in the list each fan has the least of its `values`."""
        winners = np.flatnonzero(
            values == np.minimum.reduceat(values, self.starts).repeat(self.sizes)
        )
        return winners[np.searchsorted(winners, self.starts)]


class SurfaceLocator:
    """Finds closest points: a tree picks a face nearby, and a walk over faces finishes.

    Per-vertex `features` (n, d), such as scaled normals, join the coordinates in the tree, and so
    choose between sheets of the surface that lie close together.
    """

    def __init__(self, vertices: Floats, faces: Ints, features: Floats | None = None) -> None:
        self.vertices, self.faces, self._features = vertices, faces, features
        self._trees: dict[bool, tuple[KDTree, Ints]] = {}

    def ready_to_search(self, *, quick: bool) -> None:
        """Build the tables now, lest the threads that share this each build them."""
        _ = self._sites(quick), self.centers

    def closest(
        self, points: Floats, features: Floats | None = None, *, quick: bool = False
    ) -> tuple[Ints, Floats]:
        """The triangle (m,) and barycentric weights (m, 3) closest to each of `points` (m, 3).

        A `quick` search starts from any face that is about as near as the nearest. That is enough
        where the walk can finish the job: on a mesh without split seams.
        """
        tree, site_faces = self._sites(quick)
        keys = points if features is None else np.hstack([points, features])
        if quick:
            site = tree.query(keys, eps=QUICK_SLACK)[1]
            start, at_vertex = site_faces[site], np.flatnonzero(site < len(self._used))
            start[at_vertex] = self.face_toward(self._used[site[at_vertex]], points[at_vertex])
            return self.walk(points, start)
        nearby = site_faces[tree.query(keys, k=range(1, min(TRIES, tree.n) + 1))[1]]
        distances = np.column_stack([self._measure(points, faces)[1] for faces in nearby.T])
        return self.walk(points, nearby[np.arange(len(points)), distances.argmin(axis=1)])

    def walk(self, points: Floats, start: Ints) -> tuple[Ints, Floats]:
        """As `closest`, but downhill along the surface from the triangles `start` (m,)."""
        triangle, barycentric = np.array(start, np.int64), np.empty((len(points), 3))
        for rows in chunks(len(points)):
            barycentric[rows] = self._walk_in_place(points[rows], triangle[rows])
        return triangle, barycentric

    def face_at(self, vertices: Ints) -> Ints:
        """One triangle at each of `vertices`, which must have faces."""
        return self._fans.indices[self._fans.indptr[vertices]]

    def face_toward(self, vertices: Ints, points: Floats) -> Ints:
        """The one whose center is nearest to each of `points`. Most walks from it end at once."""
        triangle = np.empty(len(points), np.int64)
        for rows in chunks(len(points)):
            fans = self._around(vertices[rows])
            offsets = points[rows].astype(np.float32).repeat(fans.sizes, axis=0)
            offsets -= self.centers.take(fans.faces, axis=0)
            triangle[rows] = fans.faces[fans.least(dot(offsets, offsets))]
        return triangle

    @cached_property
    def centers(self) -> Floats:
        """(f, 3) of the faces, in single precision."""
        return face_centers(self.vertices.astype(np.float32), self.faces)

    def _walk_in_place(self, points: Floats, triangle: Ints) -> Floats:
        barycentric, distance = self._measure(points, triangle)
        walking, tried = np.flatnonzero(distance > 0), np.full(len(points), -1)
        for _ in range(MAX_STEPS):
            weights = barycentric[walking]
            pivot = self.faces[triangle[walking], weights.argmax(axis=1)]
            on_edge = weights[:, 0] * weights[:, 1] * weights[:, 2] < 1e-12
            going = on_edge & (pivot != tried[walking])
            walking, pivot = walking[going], pivot[going]
            if len(walking) == 0:
                break
            tried[walking] = pivot
            faces, weights, nearest = self._best_around(points[walking], pivot)
            closer = nearest < distance[walking] * (1 - 1e-9)
            walking = walking[closer]
            triangle[walking], distance[walking] = faces[closer], nearest[closer]
            barycentric[walking] = weights[closer]
        return barycentric

    def _best_around(self, points: Floats, pivot: Ints) -> tuple[Ints, Floats, Floats]:
        """The closest of the faces around each point's `pivot`, with weights and distance."""
        fans = self._around(pivot)
        weights, distance = self._measure(points.repeat(fans.sizes, axis=0), fans.faces)
        best = fans.least(distance)
        return fans.faces[best], weights[best], distance[best]

    def _around(self, vertices: Ints) -> _Fans:
        firsts = self._fans.indptr[vertices]
        sizes = np.minimum(self._fans.indptr[vertices + 1] - firsts, MAX_FAN)
        starts = np.cumsum(sizes) - sizes
        places = np.arange(sizes.sum()) + (firsts - starts).repeat(sizes)
        return _Fans(self._fans.indices.take(places), starts, sizes)

    def _measure(self, points: Floats, triangle: Ints) -> tuple[Floats, Floats]:
        weights, distances = np.empty((3, len(points))).T, np.empty(len(points))
        for rows in chunks(len(points)):
            corners = corner_points(self.vertices, self.faces.take(triangle[rows], axis=0))
            weights[rows], distances[rows] = closest_on_triangles(points[rows], *corners)
        return weights, distances

    @cached_property
    def _fans(self) -> sparse.csc_array:
        """Column i lists the faces around vertex i."""
        return corner_matrix(
            self.faces, np.ones(self.faces.shape, bool), len(self.vertices)
        ).tocsc()

    @cached_property
    def _used(self) -> Ints:
        """The vertices that have faces."""
        return np.flatnonzero(np.diff(self._fans.indptr))

    def _sites(self, quick: bool) -> tuple[KDTree, Ints]:
        """A tree of points on the faces, and the face of each."""
        is_dense = len(self.faces) > (QUICK_DENSE_ABOVE if quick else DENSE_ABOVE)
        if is_dense not in self._trees:
            self._trees[is_dense] = self._tree(*self._inner_sites(is_dense))
        return self._trees[is_dense]

    def _tree(self, faces: Ints, weights: Floats) -> tuple[KDTree, Ints]:
        """Of the vertices, and of these points."""
        used = self._used
        parts = [self.vertices] if self._features is None else [self.vertices, self._features]
        corners = self.faces[faces]
        sites = np.hstack([np.vstack([p[used], interpolate(p, corners, weights)]) for p in parts])
        tree = KDTree(sites, leafsize=16, balanced_tree=False)
        return tree, np.concatenate([self.face_at(used), faces])

    def _inner_sites(self, is_dense: bool) -> tuple[Ints, Floats]:
        """The centers of faces, and more points on long ones, which small neighbors would hide."""
        size = side_lengths(self.vertices, self.faces) @ np.ones(3)
        # Faces count as long only beside those that the mesh would have if it were not dense.
        usual = size.mean() * max(len(self.faces) / DENSE_ABOVE, 1) ** 0.5
        ratio = (size / max(usual, 1e-300)) ** 2
        long = np.flatnonzero(ratio > LONG_FACE**2)
        spread = np.repeat(long, np.minimum(ratio[long], MAX_SITES_PER_FACE).astype(int))
        centered = long if is_dense else np.arange(len(self.faces))
        weights = np.random.default_rng(0).dirichlet(np.ones(3), len(spread))
        return np.concatenate([centered, spread]), np.vstack(
            [np.full((len(centered), 3), 1 / 3), weights]
        )
