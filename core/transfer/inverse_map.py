"""Laying the source's topology on the target's surface, by inverting the map."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, dot, group_means, length, normalized
from ..geometry.closest import SurfaceLocator
from ..geometry.graphs import components, symmetric_graph
from ..geometry.rotations import nearest_rotation, transformed
from ..geometry.triangles import (
    area_vectors,
    border_edges,
    interpolate,
    used_vertices,
    vertex_normals,
)
from ..mesh import Mesh
from .carrier import Carrier
from .completing import completed
from .polygons import PolygonMesh, walk_far

NORMAL_REACH = 0.01  # The length of a normal beside the coordinates, as a share of mesh size.
AREA_RANGE = 4.0  # A face that shrinks or grows by more than this, beyond its region, is crumpled.
SMOOTHING_ROUNDS = 30
OVERHANG = 1e-3  # As a share of mesh size: a vertex this far past the target's border is off it.
FARTHEST_MISS = 0.02  # On a partial target, one that the map misses by more has no place either.


def fit_source(
    carrier: Carrier, finer: Mesh | None = None, has_counterpart: Bools | None = None
) -> Floats:
    """(n_s, 3) the source's vertices on the target's surface.

    Those past its borders, or without `has_counterpart` (n_s,), keep their shape and complete it.
    A loose part that the target lacks, such as an eye, keeps its shape and rides on the surface.
    If the target is only the cage of a `finer` surface, the vertices end on that.
    """
    source, target = carrier.source, carrier.target
    if carrier.is_copy and finer is None:
        return target.vertices
    triangle, barycentric = preimages(carrier)
    corners = target.triangles[triangle]
    similarities = interpolate(carrier.keys.similarities, corners, barycentric)
    # Where the map falls short of a vertex, as at a fingertip, carry the rest of the way over.
    missed = source.vertices - interpolate(carrier.points, corners, barycentric)
    free = interpolate(target.vertices, corners, barycentric) + transformed(missed, similarities)

    part = components(source.edges, len(source.vertices))[source.welded]
    is_laid = np.isin(part, part[carrier.corners[:, 0]])
    is_past = _is_past_border(target, free, triangle)
    if has_counterpart is None:  # The two end alike, so the source's border goes on the target's.
        is_laid &= ~is_past | _is_border(source)
    else:
        is_laid &= has_counterpart & ~is_past & (length(missed) < FARTHEST_MISS * source.size)
    is_laid &= source.welded == np.arange(len(part))
    fitted = _smoothed_on_target(carrier, free, triangle, similarities, is_laid)
    if finer is not None:
        triangle, barycentric = SurfaceLocator(finer.vertices, finer.faces).closest(fitted)
        fitted = interpolate(finer.vertices, finer.faces[triangle], barycentric)
    fitted, similarities = completed(source, fitted, similarities, is_laid)

    is_placed = np.isin(part, part[is_laid])
    if has_counterpart is not None and is_placed.any():  # A shoe rides on the completed foot.
        placed, loose = np.unique(source.welded[is_placed]), np.flatnonzero(~is_placed)
        under = placed[KDTree(source.vertices[placed]).query(source.vertices[loose])[1]]
        offsets = source.vertices[loose] - source.vertices[under]
        similarities[loose] = similarities[under]
        free[loose] = fitted[under] + transformed(offsets, similarities[under])
    riding = _moved_by_part(source.vertices, free, similarities, part)
    return np.where(is_placed[:, None], fitted, riding)[source.welded]


def moved_rigidly_onto(points: Floats, goal: Floats) -> Floats:
    """The (n, 3) points, turned and shifted as a whole to lie nearest to their (n, 3) goals."""
    centered, center = points - points.mean(axis=0), goal.mean(axis=0)
    return centered @ nearest_rotation(centered.T @ (goal - center)) + center


def preimages(carrier: Carrier) -> tuple[Ints, Floats]:
    """For each source vertex, the point of the target that the map takes closest to it."""
    source, target = carrier.source, carrier.target
    normals = vertex_normals(source.vertices, source.locator.faces)[source.welded]
    normals *= NORMAL_REACH * source.size
    image_normals = interpolate(normals, carrier.corners, carrier.barycentric)
    image = SurfaceLocator(carrier.points, target.locator.faces, image_normals)
    return image.closest(source.vertices, normals)


def _is_border(mesh: PolygonMesh) -> Bools:
    return used_vertices(border_edges(mesh.locator.faces), len(mesh.vertices))[mesh.welded]


def _is_past_border(mesh: PolygonMesh, points: Floats, start: Ints) -> Bools:
    """Whether the mesh ends short of each of the (n, 3) points, seen from its triangle `start`."""
    is_border = _is_border(mesh)
    if not is_border.any():
        return np.zeros(len(points), bool)
    triangle, barycentric = walk_far(mesh.locator, points, start)
    corners, is_drawn_on = mesh.triangles[triangle], barycentric > 1e-9
    ends_on_border = (is_border[corners] | ~is_drawn_on).all(axis=1) & ~is_drawn_on.all(axis=1)
    gaps = length(points - interpolate(mesh.vertices, corners, barycentric))
    return ends_on_border & (gaps > OVERHANG * mesh.size)


def _smoothed_on_target(
    carrier: Carrier, points: Floats, triangle: Ints, similarities: Floats, movable: Bools
) -> Floats:
    """Project the points, and restore the source's own spacing wherever faces crumple."""
    source, target = carrier.source, carrier.target
    neighbors = symmetric_graph(source.edges, np.ones(len(source.edges)), len(points))
    share = 1 / np.maximum(neighbors.sum(axis=1), 1)[:, None]
    offsets = transformed(source.vertices - share * (neighbors @ source.vertices), similarities)
    faces = source.locator.faces[movable[source.locator.faces].all(axis=1)]
    expected = source.vertices[faces] @ similarities[faces[:, 0]]
    expected_areas = area_vectors(expected.reshape(-1, 3), np.arange(faces.size).reshape(-1, 3))

    points, triangle = points.copy(), triangle.copy()

    def project(rows: Ints, goals: Floats) -> None:
        triangle[rows], barycentric = walk_far(target.locator, goals, triangle[rows])
        points[rows] = interpolate(target.vertices, target.triangles[triangle[rows]], barycentric)

    project(np.flatnonzero(movable), points[movable])
    for _ in range(SMOOTHING_ROUNDS):
        rows = np.unique(faces[_crumpled(area_vectors(points, faces), expected_areas)])
        if len(rows) == 0:
            break
        relaxed = share[rows] * (neighbors[rows] @ points) + offsets[rows]
        project(rows, (points[rows] + relaxed) / 2)
    return points


def _crumpled(areas: Floats, expected: Floats) -> Bools:
    """Whether each face, given by its (t, 3) area vector, is folded, squeezed or stretched."""
    facing, size = dot(areas, normalized(expected)), length(expected)
    return (size > 0) & ((facing < size / AREA_RANGE) | (facing > size * AREA_RANGE))


def _moved_by_part(vertices: Floats, goals: Floats, similarities: Floats, part: Ints) -> Floats:
    """Move each part in one piece, by the mean of its vertices' goals and similarities."""

    def mean(values: Floats) -> Floats:
        flat = values.reshape(len(part), -1)
        means = group_means(part, flat, np.ones(len(part)), int(part.max()) + 1)
        return means[part].reshape(values.shape)

    return mean(goals) + transformed(vertices - mean(vertices), mean(similarities))
