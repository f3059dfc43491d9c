"""Areas, normals, edges and interpolation on `vertices` (n, 3) and `faces` (f, 3)."""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, length, normalized

CHUNK = 8192  # Rows handled at once, so that temporaries stay in the cache.


def chunks(count: int) -> list[slice]:
    return [slice(first, first + CHUNK) for first in range(0, count, CHUNK)]


def corner_points(vertices: Floats, faces: Ints) -> Floats:
    """(3, f, d) the rows of `vertices` (n, d) at each face's first, second and third corner."""
    return vertices.take(faces.T, axis=0)


def marked_corners(is_marked: Bools, faces: Ints) -> Ints:
    """(f,) how many of each face's corners are marked (n,). `any` takes thrice as long."""
    first, second, third = is_marked.view(np.int8).take(faces).T
    return first + second + third


def area_vectors(vertices: Floats, faces: Ints) -> Floats:
    """(f, 3) normals by the right-hand rule, as long as their faces are large."""
    vectors = np.empty(faces.shape, np.result_type(vertices, 0.5))
    for rows in chunks(len(faces)):
        a, b, c = corner_points(vertices, faces[rows])
        (x, y, z), (u, v, w) = (b - a).T, (c - a).T / 2
        vectors[rows].T[:] = y * w - z * v, z * u - x * w, x * v - y * u
    return vectors


def face_areas(vertices: Floats, faces: Ints) -> Floats:
    return length(area_vectors(vertices, faces))


def face_centers(vertices: Floats, faces: Ints) -> Floats:
    centers = np.empty((len(faces), vertices.shape[1]), np.result_type(vertices, 0.5))
    for rows in chunks(len(faces)):
        a, b, c = corner_points(vertices, faces[rows])
        centers[rows] = (a + b + c) / 3
    return centers


def sum_at_vertices(face_values: Floats, faces: Ints, vertex_count: int) -> Floats:
    """For each vertex, the sum of `face_values` (f,) or (f, d) over the faces around it."""
    return corner_matrix(faces, np.broadcast_to(1.0, faces.shape), vertex_count).T @ face_values


def vertex_areas(vertices: Floats, faces: Ints) -> Floats:
    """(n,) a third of the area around each vertex."""
    return sum_at_vertices(face_areas(vertices, faces) / 3, faces, len(vertices))


def vertex_normals(vertices: Floats, faces: Ints) -> Floats:
    """(n, 3) area-weighted unit normals; zero at a vertex without faces."""
    return normalized(sum_at_vertices(area_vectors(vertices, faces), faces, len(vertices)))


def vertex_normals_and_areas(vertices: Floats, faces: Ints) -> tuple[Floats, Floats]:
    """`vertex_normals` and `vertex_areas`, for the price of one."""
    vectors = area_vectors(vertices, faces)
    sums = sum_at_vertices(np.column_stack([vectors, length(vectors)]), faces, len(vertices))
    return normalized(sums[:, :3]), sums[:, 3] / 3


def face_sides(faces: Ints) -> tuple[Ints, Ints]:
    """(3 f,) the vertices at which each face's sides start and end, in 32 bits to save memory."""
    tails = faces.astype(np.int32, order="C")
    return tails.ravel(), tails.take([1, 2, 0], axis=1).ravel()


def edge_uses(faces: Ints, vertex_count: int) -> sparse.csr_array:
    """Sparse (n, n): entry (i, j) counts the faces that run from vertex i to vertex j."""
    ones = np.ones(faces.size, np.int32)
    return sparse.csr_array((ones, face_sides(faces)), (vertex_count, vertex_count))


def edges_and_face_counts(faces: Ints) -> tuple[Ints, Ints]:
    """(e, 2) edges, each once with the lower vertex first, and (e,) how many faces meet there."""
    tails, heads = face_sides(faces)
    ends = np.minimum(tails, heads), np.maximum(tails, heads, out=heads)
    size = int(faces.max(initial=0)) + 1
    table = sparse.csr_array((np.ones(faces.size, np.int32), ends), (size, size)).tocoo()
    return np.stack([table.row, table.col], axis=1, dtype=np.int64), table.data


def unique_edges(faces: Ints) -> Ints:
    return edges_and_face_counts(faces)[0]


def border_edges(faces: Ints) -> Ints:
    """(b, 2) the edges that have one face only."""
    edges, face_counts = edges_and_face_counts(faces)
    return edges[face_counts == 1]


def edge_lengths(vertices: Floats, edges: Ints) -> Floats:
    return length(vertices.take(edges[:, 0], axis=0) - vertices.take(edges[:, 1], axis=0))


def side_lengths(vertices: Floats, faces: Ints) -> Floats:
    """(f, 3) the length of the edge from each corner to the next."""
    lengths = np.empty(faces.shape)
    for rows in chunks(len(faces)):
        corners = corner_points(vertices, faces[rows])
        lengths[rows] = length(corners[[1, 2, 0]] - corners).T
    return lengths


def corner_matrix(corners: Ints, weights: Floats, vertex_count: int) -> sparse.csr_array:
    """Sparse (m, n): row r holds `weights[r]` in the columns `corners[r]`, both (m, 3)."""
    starts = np.arange(0, corners.size + 1, 3, np.int32)
    columns = corners.astype(np.int32, order="C").ravel()
    return sparse.csr_array((weights.flatten(), columns, starts), (len(corners), vertex_count))


def interpolate(values: Floats, corners: Ints, barycentric: Floats) -> Floats:
    """Blend per-vertex `values` (n, ...) at m points, given by `corners` and weights (m, 3)."""
    flat = values.reshape(len(values), -1)
    blended = corner_matrix(corners, barycentric, len(values)) @ flat
    return blended.reshape(len(corners), *values.shape[1:])


def heaviest_corner(corners: Ints, barycentric: Floats) -> Ints:
    """(m,) for each point, the corner with the largest weight."""
    return corners[np.arange(len(corners)), barycentric.argmax(axis=1)]


def used_vertices(faces: Ints, vertex_count: int) -> Bools:
    """(n,) whether a vertex has a face."""
    return np.bincount(faces.ravel(), minlength=vertex_count) > 0


def without_unused(faces: Ints, vertex_count: int) -> tuple[Ints, Ints]:
    """The vertices that `faces` use, and the faces renumbered to index that list."""
    used = used_vertices(faces, vertex_count)
    return np.flatnonzero(used), (np.cumsum(used) - 1)[faces]


def positions_in(chosen: Ints, count: int) -> Ints:
    """(count,) where each number is in `chosen`, or -1."""
    position = np.full(count, -1)
    position[chosen] = np.arange(len(chosen))
    return position
