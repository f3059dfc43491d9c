"""Coarsening, refining and evening out a closed manifold triangle mesh."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, pair_keys
from ..geometry.triangles import edge_uses, vertex_normals
from ..surface.welding import proper_faces

CANDIDATE_SHARE = 0.25  # The share of edges, cheapest first, that may collapse in one round.
BEND_COST = 1.5  # Keeps edges short where the normal turns, so that ears and paws survive.
SELECTION_PASSES = 3  # Each pass finds collapses in the gaps that the last one left.
SETTLING_STEPS = 3

Field = Callable[[Floats], Floats]  # From (n, 3) points to (n,) values.


def even_mesh(
    projected: Callable[[Floats, Ints], Floats],
    vertices: Floats,
    faces: Ints,
    vertex_count: int,
    random: np.random.Generator,
    most_before_subdividing: int = 7000,
    detail: Field = lambda points: np.ones(len(points)),
) -> tuple[Floats, Ints]:
    """Remesh a contour, with edges that are shorter where `detail` is high.

    `projected` brings a mesh's vertices back onto the surface.
    Only collapsing removes a contour's slivers, so a dense mesh is a coarse one subdivided.
    """

    subdivisions = 0
    while vertex_count > most_before_subdividing:
        vertex_count = round((vertex_count + 6) / 4)  # Subdividing a sphere gives 4n - 6.
        subdivisions += 1
    while len(vertices) > vertex_count:
        vertices, faces = coarsen(vertices, faces, vertex_count, detail(vertices), random)
        vertices = projected(relax(vertices, faces), faces)
    for _ in range(SETTLING_STEPS):
        vertices = projected(relax(vertices, faces), faces)
    vertices = projected(vertices, faces)
    for _ in range(subdivisions):
        vertices, faces = subdivide(vertices, faces)
        vertices = projected(vertices, faces)
    return vertices, faces


def coarsen(
    vertices: Floats, faces: Ints, vertex_count: int, detail: Floats, random: np.random.Generator
) -> tuple[Floats, Ints]:
    """One round of edge collapses that do not touch each other, leaving `vertex_count` or more."""
    edges = _cheap_edges(vertices, faces, detail, random)
    neighbors = edge_uses(faces, len(vertices))
    shared = neighbors[edges[:, 0]].multiply(neighbors[edges[:, 1]]).sum(axis=1)
    edges = edges[shared == 2]  # A third shared neighbor would pinch the surface.
    kept, removed = _independent(edges, neighbors)[: len(vertices) - vertex_count].T
    vertices = vertices.copy()
    vertices[kept] = (vertices[kept] + vertices[removed]) / 2
    survives = np.ones(len(vertices), dtype=bool)
    survives[removed] = False
    number = np.cumsum(survives) - 1
    number[removed] = number[kept]
    faces = number[faces]
    return vertices[survives], faces[proper_faces(faces)]


def subdivide(vertices: Floats, faces: Ints) -> tuple[Floats, Ints]:
    """Split each triangle into four at the midpoints of its edges."""
    ends = np.roll(faces, -1, axis=1)
    keys = pair_keys(np.minimum(faces, ends), np.maximum(faces, ends), len(vertices))
    keys, edge = np.unique(keys, return_inverse=True)
    first, second = np.divmod(keys, len(vertices))
    middle = len(vertices) + edge.reshape(-1, 3)
    tips = np.stack([faces, middle, np.roll(middle, 1, axis=1)], axis=-1).reshape(-1, 3)
    midpoints = (vertices[first] + vertices[second]) / 2
    return np.vstack([vertices, midpoints]), np.vstack([tips, middle])


def relax(vertices: Floats, faces: Ints) -> Floats:
    """Slide each vertex in its tangent plane, most of the way to the mean of its neighbors."""
    neighbors = edge_uses(faces, len(vertices))
    step = neighbors @ vertices / neighbors.sum(axis=1)[:, None] - vertices
    normals = vertex_normals(vertices, faces)
    return vertices + 0.7 * (step - normals * (step * normals).sum(axis=1, keepdims=True))


def _cheap_edges(
    vertices: Floats, faces: Ints, detail: Floats, random: np.random.Generator
) -> Ints:
    edges = np.column_stack([faces.ravel(), np.roll(faces, -1, axis=1).ravel()])
    edges = edges[edges[:, 0] < edges[:, 1]]
    normals = vertex_normals(vertices, faces)
    length = np.linalg.norm(vertices[edges[:, 0]] - vertices[edges[:, 1]], axis=1)
    bend = np.linalg.norm(normals[edges[:, 0]] - normals[edges[:, 1]], axis=1)
    cost = length * (1 + BEND_COST * bend) * random.uniform(0.9, 1.1, len(edges))
    cost *= detail[edges[:, 0]]
    return edges[np.argsort(cost)[: int(CANDIDATE_SHARE * len(edges))]]


def _independent(edges: Ints, neighbors: sparse.csr_array) -> Ints:
    """Edges, earlier ones preferred, of which no two have equal or neighboring ends."""

    def ring_minimum(values: Ints) -> Ints:
        around = np.minimum.reduceat(values[neighbors.indices], neighbors.indptr[:-1])
        return np.minimum(values, around)

    chosen = []
    for _ in range(SELECTION_PASSES):
        rank = np.arange(len(edges))
        best = np.full(neighbors.shape[0], len(edges))
        np.minimum.at(best, edges.ravel(), np.repeat(rank, 2))
        chosen.append(edges[ring_minimum(best)[edges].min(axis=1) == rank])
        free = np.ones_like(best)
        free[chosen[-1]] = 0
        edges = edges[ring_minimum(free)[edges].all(axis=1)]
    return np.concatenate(chosen)
