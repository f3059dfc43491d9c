"""Bringing a surface to an even, moderate resolution: finer where coarse, coarser where dense."""

import numpy as np

from ..arrays import (
    Floats,
    Ints,
    distinct_rows,
    dot,
    group_argmin,
    group_means,
    length,
    normalized,
    pair_keys,
)
from ..geometry.graphs import components, length_graph, nearest_close_seed
from ..geometry.sampling import cell_centers, even_seeds
from ..geometry.triangles import (
    face_sides,
    side_lengths,
    unique_edges,
    vertex_areas,
    vertex_normals_and_areas,
)
from .welding import proper_faces

MAX_ADDED_VERTICES = 200_000  # Thousands of long slivers would otherwise split without end.
RELAXATIONS = 3
# A cell whose mean unit normal is shorter than this wraps around something thin, like a finger
# or a tail, and is split so that the tube stays a tube.
WRAPPED_BELOW = 0.8


def split_long_edges(
    vertices: Floats, faces: Ints, longest: Floats | float, most_added: int = MAX_ADDED_VERTICES
) -> tuple[Floats, Ints]:
    """Halve edges until none is longer than `longest`, which may be given for each vertex (n,).

    Old vertices keep their numbers.
    """
    limit, allowed = len(vertices) + most_added, np.broadcast_to(longest, len(vertices))
    finished = []
    while len(faces) and len(vertices) < limit:
        lengths = side_lengths(vertices, faces)
        at_corners = allowed.take(faces)
        is_long = lengths > (at_corners + at_corners.take([1, 2, 0], axis=1)) / 2
        if not is_long.any():
            break
        splits = is_long.any(axis=1)
        finished.append(faces[~splits])
        faces, lengths, is_long = faces[splits], lengths[splits], is_long[splits]
        tails, heads = faces[is_long], faces[:, [1, 2, 0]][is_long]
        keys = pair_keys(np.minimum(tails, heads), np.maximum(tails, heads), len(vertices))
        _, first, edge = np.unique(keys, return_index=True, return_inverse=True)
        midpoints = np.full(faces.shape, -1)
        midpoints[is_long] = len(vertices) + edge
        vertices, allowed = (
            np.concatenate([each, (each[tails[first]] + each[heads[first]]) / 2])
            for each in (vertices, allowed)
        )
        faces = _split_at(faces, midpoints, lengths)
    return vertices, np.vstack([*finished, faces])


def _split_at(faces: Ints, midpoints: Ints, lengths: Floats) -> Ints:
    """Cut faces at the `midpoints` (f, 3) of their edges (-1 for none), longest edge first."""
    finished = []
    while len(faces):
        turn = (np.where(midpoints >= 0, lengths, 0).argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(faces, turn, axis=1).T
        ab, bc, ca = np.take_along_axis(midpoints, turn, axis=1).T
        none = np.full(len(faces), -1)
        faces = np.hstack([[a, ab, c], [ab, b, c]]).T
        midpoints = np.hstack([[none, none, ca], [none, bc, none]]).T
        whole = (midpoints < 0).all(axis=1)
        finished.append(faces[whole])
        faces, midpoints = faces[~whole], midpoints[~whole]
        lengths = np.ones(faces.shape)  # Each half has one midpoint left at most.
    return np.vstack([*finished, faces])


def coarsen_roughly(vertices: Floats, faces: Ints, count: int) -> tuple[Floats, Ints, Ints]:
    """As `coarsen`, in linear time and with ragged cells, for vertices that are sorted in space.

    A cell is a connected piece of a run of consecutive vertices.
    """
    areas = vertex_areas(vertices, faces)
    areas += 1e-9 * areas.mean()
    run = (np.cumsum(areas) * (count / areas.sum())).astype(np.int32)
    cell = components(_edges_within(run, faces), len(vertices))
    centroids = group_means(cell, vertices, areas, cell.max() + 1)
    coarse = cell[faces]
    return centroids, coarse[proper_faces(coarse)].astype(np.int64), cell.astype(np.int64)


def _edges_within(run: Ints, faces: Ints) -> Ints:
    """(e, 2) the rising sides whose ends are in one run. Inside a surface, each edge has one."""
    tails, heads = face_sides(faces)
    is_kept = (tails < heads) & (run[tails] == run[heads])
    return np.column_stack([tails[is_kept], heads[is_kept]])


def coarsen(
    vertices: Floats, faces: Ints, count: int, relaxations: int = RELAXATIONS
) -> tuple[Floats, Ints, Ints]:
    """A mesh of about `count` vertices, and (n,) the new vertex that stands for each old one.

    Vertices gather in cells along the surface, so limbs that touch stay apart. A face whose
    corners lie in three cells becomes a face of the new mesh.
    """
    normals, areas = vertex_normals_and_areas(vertices, faces)
    areas += 1e-9 * areas.mean()
    edges = unique_edges(faces)
    graph = length_graph(vertices, edges)
    seeds = even_seeds(vertices, areas, count)
    cell, distance = nearest_close_seed(graph, seeds)
    if (cell < 0).any():  # Small parts that got no seed.
        unreached = np.flatnonzero(cell < 0)
        part = components(edges, len(vertices))[unreached]
        seeds = np.concatenate([seeds, unreached[np.unique(part, return_index=True)[1]]])
        cell, distance = nearest_close_seed(graph, seeds)
    for _ in range(relaxations):
        wrapped = length(group_means(cell, normals, areas, len(seeds))) < WRAPPED_BELOW
        added = group_argmin(cell, -distance, len(seeds))[wrapped][: count // 8]
        centers = np.where(wrapped, seeds, cell_centers(cell, vertices, areas, len(seeds)))
        seeds = np.union1d(centers, added)
        cell, distance = nearest_close_seed(graph, seeds)

    # A centroid lies under a curved surface; lifting it keeps thin limbs from shrinking.
    centroids = group_means(cell, vertices, areas, len(seeds))
    up = normalized(group_means(cell, normals, areas, len(seeds)))
    middles = vertices[cell_centers(cell, vertices, areas, len(seeds))]
    coarse = cell[faces]
    return centroids + dot(middles - centroids, up)[:, None] * up, _once(coarse), cell


def _once(faces: Ints) -> Ints:
    """The proper faces without repeats. A face and its reverse both stay: they are a thin sheet."""
    faces = faces[proper_faces(faces)]
    turn = (faces.argmin(axis=1)[:, None] + np.arange(3)) % 3
    faces = np.take_along_axis(faces, turn, axis=1)
    return faces[distinct_rows(faces)[0]]
