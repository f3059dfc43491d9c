"""Laying the source's topology on the target's surface, by inverting the map."""

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, group_means, length, normalized
from ..geometry.closest import SurfaceLocator
from ..geometry.graphs import components, symmetric_graph
from ..geometry.rotations import nearest_rotation, transformed
from ..geometry.triangles import area_vectors, interpolate, vertex_normals
from ..mesh import Mesh
from .carrier import Carrier
from .polygons import walk_far

NORMAL_REACH = 0.01  # The length of a normal beside the coordinates, as a share of mesh size.
AREA_RANGE = 4.0  # A face that shrinks or grows by more than this, beyond its region, is crumpled.
SMOOTHING_ROUNDS = 30


def fit_source(carrier: Carrier, finer: Mesh | None = None) -> Floats:
    """(n_s, 3) the source's vertices on the target's surface.

    A loose part that the target lacks, such as an eye, keeps its shape and rides on the surface.
    If the target is only the cage of a `finer` surface, the vertices end on that.
    """
    source, target = carrier.source, carrier.target
    if carrier.is_copy and finer is None:
        return target.vertices
    triangle, barycentric = preimages(carrier)
    corners = target.triangles[triangle]
    similarities = interpolate(carrier.similarities, corners, barycentric)
    # Where the map falls short of a vertex, as at a fingertip, carry the rest of the way over.
    missed = source.vertices - interpolate(carrier.points, corners, barycentric)
    free = interpolate(target.vertices, corners, barycentric) + transformed(missed, similarities)

    part = components(source.edges, len(source.vertices))[source.welded]
    reached = np.isin(part, part[carrier.corners[:, 0]])
    fitted = _smoothed_on_target(carrier, free, triangle, similarities, reached)
    if finer is not None:
        triangle, barycentric = SurfaceLocator(finer.vertices, finer.faces).closest(fitted)
        fitted = interpolate(finer.vertices, finer.faces[triangle], barycentric)
    riding = _moved_by_part(source.vertices, free, similarities, part)
    return np.where(reached[:, None], fitted, riding)[source.welded]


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


def _smoothed_on_target(
    carrier: Carrier, points: Floats, triangle: Ints, similarities: Floats, movable: Bools
) -> Floats:
    """Project the points, and restore the source's own spacing wherever faces crumple."""
    source, target = carrier.source, carrier.target
    neighbors = symmetric_graph(source.edges, np.ones(len(source.edges)), len(points))
    share = 1 / np.maximum(neighbors.sum(axis=1), 1)[:, None]
    offsets = transformed(source.vertices - share * (neighbors @ source.vertices), similarities)
    faces = source.locator.faces
    expected = source.vertices[faces] @ similarities[faces[:, 0]]
    expected_areas = area_vectors(expected.reshape(-1, 3), np.arange(faces.size).reshape(-1, 3))

    points, triangle = points.copy(), triangle.copy()

    def project(rows: Ints, goals: Floats) -> None:
        triangle[rows], barycentric = walk_far(target.locator, goals, triangle[rows])
        points[rows] = interpolate(target.vertices, target.triangles[triangle[rows]], barycentric)

    project(np.flatnonzero(movable), points[movable])
    for _ in range(SMOOTHING_ROUNDS):
        rows = np.unique(faces[_crumpled(area_vectors(points, faces), expected_areas)])
        rows = rows[movable[rows]]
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
