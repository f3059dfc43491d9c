"""Closing split seams and narrow gaps, and dropping faces that add nothing."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import (
    Bools,
    Floats,
    Ints,
    distinct_rows,
    dot,
    group_sums,
    group_totals,
    normalized,
    pair_keys,
)
from ..geometry.graphs import representatives
from ..geometry.triangles import area_vectors, border_edges, edge_lengths, face_areas, used_vertices

# Distances are in units of the square root of the area, about 1.35 m for a person.
WELD_DISTANCE = 1e-5  # Rounding error; far below any modeled gap.
WELD_EDGE_SHARE = 0.05  # Keeps the vertices of a very fine border apart.
TWIN_EDGE_SHARE = 0.4  # Closer than this share of an edge, a vertex across a gap is a twin.


def weld(vertices: Floats, faces: Ints) -> Ints:
    """(n,) for each vertex, the vertex that stands for it once split seams are closed."""
    kept = faces[distinct_faces(vertices, faces)]
    size = np.sqrt(face_areas(vertices, kept).sum())
    pairs = seam_pairs(vertices, kept, border_edges(kept), WELD_DISTANCE * size)
    return representatives(pairs, len(vertices))


def position_twins(vertices: Floats) -> Ints:
    """(n,) for each vertex, the lowest vertex with exactly the same coordinates."""
    x, y, z = vertices.T
    keys = np.sort(x + np.pi * y + np.e * z)
    if (keys[1:] != keys[:-1]).all():  # The usual case, at a tenth of the cost.
        return np.arange(len(vertices))
    return _first_equal_row(vertices)


def proper_faces(faces: Ints) -> Bools:
    """(f,) whether a face has three different vertices."""
    a, b, c = faces.T
    return (a != b) & (b != c) & (c != a)


def distinct_faces(vertices: Floats, faces: Ints) -> Ints:
    """The proper faces, less those that repeat an earlier one's positions in any order."""
    proper = np.flatnonzero(proper_faces(faces))
    a, b, c = position_twins(vertices)[faces[proper].T]
    low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    middle = a + b + c - low - high
    # These may wrap around, and so only tell when there is no repeat.
    keys = np.sort(pair_keys(pair_keys(low, middle, len(vertices)), high, len(vertices)))
    if (keys[1:] != keys[:-1]).all():
        return proper
    return proper[_first_equal_row(np.column_stack([low, middle, high])) == np.arange(len(proper))]


def seam_pairs(vertices: Floats, faces: Ints, border: Ints, distance: float) -> Ints:
    """(p, 2) vertices to weld: those on `border` edges within `distance` of each other.

    The inside of a surface is never welded, so lips and thighs stay apart even if they touch.
    Vertices without faces join any vertex at their exact position.
    """
    unused = ~used_vertices(faces, len(vertices))
    pairs = [np.empty((0, 2), int)]
    if unused.any():
        used_first = np.argsort(unused, kind="stable")
        same_place = used_first[position_twins(vertices[used_first])]
        pairs.append(np.column_stack([used_first, same_place])[unused[used_first]])
    if len(border):
        rim, shortest = _rim(vertices, border)
        twin = position_twins(vertices[rim])
        sites = np.unique(twin)
        points = vertices[rim[sites]]
        gap, near = KDTree(points).query(points, k=range(2, 6), distance_upper_bound=distance)
        row, column = np.nonzero(gap < WELD_EDGE_SHARE * shortest[sites, None])
        pairs.append(np.column_stack([rim, rim[twin]]))
        pairs.append(rim[sites[np.column_stack([row, near[row, column]])]])
    return np.vstack(pairs)


def gap_pairs(vertices: Floats, border: Ints, part: Ints, distance: float) -> Ints:
    """(p, 2) vertices on `border` edges that face each other across a gap between two parts."""
    rim, shortest = _rim(vertices, border)
    gap, across = nearest_in_other_part(vertices[rim], part[rim], distance)
    mutual = across[across] == np.arange(len(rim))
    joined = (gap < distance) & (mutual | (gap < TWIN_EDGE_SHARE * shortest))
    return np.column_stack([rim, rim[across]])[joined]


def meet_head_on(vertices: Floats, faces: Ints, part: Ints, pairs: Ints) -> Bools:
    """(p,) whether each pair's parts continue each other. Cuffs of a shirt and a coat do not."""
    if len(pairs) == 0:
        return np.zeros(0, bool)
    faces = faces[np.isin(faces, pairs).any(axis=1)]
    normals, corners = normalized(area_vectors(vertices, faces)), vertices[faces]
    # Inside a surface these cancel; on a border they point straight out of it.
    outward = np.cross(corners[:, [1, 2, 0]] - corners[:, [2, 0, 1]], normals[:, None])
    outward = normalized(group_sums(faces.ravel(), outward.reshape(-1, 3), len(vertices)))
    seam = np.unique(np.sort(part[pairs], axis=1), axis=0, return_inverse=True)[1].ravel()
    return group_totals(seam, dot(outward[pairs[:, 0]], outward[pairs[:, 1]]))[seam] < 0


def nearest_in_other_part(points: Floats, part: Ints, limit: float = np.inf) -> tuple[Floats, Ints]:
    """For each point, the distance to the nearest with another label in `part`, and which it is.

    Two labels differ in some bit, so one pair of trees for each bit finds every answer.
    """
    labels = np.unique(part, return_inverse=True)[1]
    gap, nearest = np.full(len(points), np.inf), np.arange(len(points))
    for bit in range(int(labels.max(initial=0)).bit_length()):
        halves = [np.flatnonzero((labels >> bit) & 1 == side) for side in (0, 1)]
        for askers, others in halves, halves[::-1]:
            found, index = KDTree(points[others]).query(points[askers], distance_upper_bound=limit)
            closer = found < gap[askers]
            gap[askers[closer]], nearest[askers[closer]] = found[closer], others[index[closer]]
    return gap, nearest


def _rim(vertices: Floats, border: Ints) -> tuple[Ints, Floats]:
    """The vertices of `border` edges, and the shortest such edge at each."""
    shortest = np.full(len(vertices), np.inf)
    np.minimum.at(shortest, border.ravel(), np.repeat(edge_lengths(vertices, border), 2))
    rim = np.flatnonzero(np.isfinite(shortest))
    return rim, shortest[rim]


def _first_equal_row(rows: Floats | Ints) -> Ints:
    first, number = distinct_rows(rows)
    return first[number]
