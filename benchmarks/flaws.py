"""Ways in which real files are spoiled.

Each keeps the given vertices first and as the same surface points, so the truth stays valid.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import ConvexHull

from . import scan_flaws
from .meshes import Floats, Ints, Shape, edge_graph, size

Flaw = Callable[[Floats, Ints, Generator], Shape]
FLAWS: dict[str, Flaw] = {
    flaw.__name__: flaw
    for flaw in (scan_flaws.single_view, scan_flaws.floor, scan_flaws.stand, scan_flaws.debris)
}


def _flaw(function: Flaw) -> Flaw:
    FLAWS[function.__name__] = function
    return function


@_flaw
def soup(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    """Every triangle has vertices of its own, as in a flat-shaded glTF file."""
    corners = faces.ravel().copy()
    repeated = np.ones(len(corners), bool)
    repeated[np.unique(corners, return_index=True)[1]] = False
    copies = vertices[corners[repeated]]
    corners[repeated] = len(vertices) + np.arange(len(copies))
    return np.vstack([vertices, copies]), corners.reshape(-1, 3)


@_flaw
def inside_out(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    return vertices, faces[:, ::-1]


@_flaw
def mixed_winding(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    return vertices, np.where(random.random((len(faces), 1)) < 0.3, faces[:, ::-1], faces)


@_flaw
def stray_vertices(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    strays = vertices.mean(axis=0) + random.normal(size=(20, 3)) * size(vertices, faces)
    return np.vstack([vertices, strays]), faces


@_flaw
def zero_area(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    """Collapsed edges, and triangles that name a vertex twice."""
    chosen = faces[random.choice(len(faces), 60, replace=False)]
    vertices = vertices.copy()
    vertices[chosen[:, 0]] = vertices[chosen[:, 1]]
    return vertices, np.vstack([faces, chosen[:10, [0, 1, 1]]])


@_flaw
def double_sided(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    return vertices, np.vstack([faces, faces[:, ::-1]])


@_flaw
def fins(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    """Edges with three faces."""
    chosen = faces[random.choice(len(faces), 40, replace=False)]
    offsets = random.normal(size=(40, 3)) * 0.005 * size(vertices, faces)
    added = np.column_stack([chosen[:, :2], len(vertices) + np.arange(40)])
    return np.vstack([vertices, vertices[chosen].mean(axis=1) + offsets]), np.vstack([faces, added])


@_flaw
def holes(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    centers, keep = vertices[faces].mean(axis=1), np.ones(len(faces), bool)
    for hole in centers[random.choice(len(faces), 10)]:
        keep &= np.linalg.norm(centers - hole, axis=1) > 0.02 * size(vertices, faces)
    return vertices, faces[keep]


@_flaw
def loose_parts(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    """Small dense shells on the surface, like eyes, with more vertices in all than the body."""
    ball = random.normal(size=(len(vertices) // 3, 3))
    ball /= np.linalg.norm(ball, axis=1, keepdims=True)
    shell = ConvexHull(ball).simplices
    shell = np.where(np.linalg.det(ball[shell])[:, None] < 0, shell[:, ::-1], shell)
    radius = 0.012 * size(vertices, faces)
    for center in vertices[random.choice(len(vertices), 4)]:
        faces = np.vstack([faces, shell + len(vertices)])
        vertices = np.vstack([vertices, center + radius * ball])
    return vertices, faces


@_flaw
def segments(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    """Cut into about fifteen parts with narrow gaps, none of them dominant, like a robot."""
    seeds = random.choice(len(vertices), 15, replace=False)
    graph = edge_graph(vertices, faces)
    part = dijkstra(graph, False, seeds, min_only=True, return_predecessors=True)[2]
    corner_part = np.repeat(part[faces[:, :1]], 3, axis=1)
    foreign = part[faces] != corner_part
    visits = np.column_stack([faces[foreign], corner_part[foreign]])
    copies, copy_of_visit = np.unique(visits, axis=0, return_inverse=True)
    faces = faces.copy()
    faces[foreign] = len(vertices) + copy_of_visit.ravel()
    vertices = np.vstack([vertices, vertices[copies[:, 0]]])
    shifts = random.normal(size=(len(vertices), 3)) * 0.001 * size(vertices, faces)
    return vertices + shifts[np.concatenate([part, copies[:, 1]])], faces


@_flaw
def uneven(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    """One third of the surface is nine times as dense, with thin triangles."""
    limit = np.quantile(vertices[:, 0], 1 / 3)
    for _ in range(2):
        centers = vertices[faces].mean(axis=1)
        split = centers[:, 0] < limit
        middles = len(vertices) + np.arange(split.sum())
        fans = [np.column_stack([faces[split][:, s], middles]) for s in ([0, 1], [1, 2], [2, 0])]
        vertices, faces = np.vstack([vertices, centers[split]]), np.vstack([faces[~split], *fans])
    return vertices, faces


@_flaw
def noise(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    edge = edge_graph(vertices, faces).data.mean()
    return vertices + random.normal(size=vertices.shape) * 0.1 * edge, faces


@_flaw
def tiny(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    return vertices * 1e-5 / size(vertices, faces), faces


@_flaw
def far_away(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    return (vertices / size(vertices, faces) + 300).astype(np.float32).astype(float), faces
