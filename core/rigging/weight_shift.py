"""Sliding weights along the limbs, after their joints were moved."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, dot, group_sums, length, normalized
from ..geometry.triangles import corner_matrix, used_vertices
from ..transfer.polygons import PolygonMesh, walk_far
from .binding import limited, with_rows, without_faint
from .bones import Bones, share_along

STEP = 0.25  # The longest move at once, as a share of the bone's length.
MOST_STEPS = 8


def follow_joints(
    mesh: PolygonMesh, weights: sparse.csr_array, before: Bones, after: Bones, limit: int
) -> sparse.csr_array:
    """The (n, b) `weights` that were made for the bones `before`, for the bones `after`.

    Each vertex takes the weights of the point on its own surface that was as far along its bones.
    """
    start, end = (np.stack([bones.heads, bones.tails]) for bones in (before, after))
    return follow_ends(mesh, weights, start, end, limit)


def follow_ends(
    mesh: PolygonMesh, weights: sparse.csr_array, start: Floats, end: Floats, limit: int
) -> sparse.csr_array:
    """The same, for bones whose (2, b, 3) heads and tails go from `start` to `end`."""
    shortest = np.minimum(length(start[1] - start[0]), length(end[1] - end[0]))
    travel = length(end - start).max(axis=0) / np.maximum(shortest, 1e-100)
    stages = np.linspace(start, end, 1 + int(np.clip(np.ceil(travel.max() / STEP), 1, MOST_STEPS)))
    has_faces = used_vertices(mesh.locator.faces, len(mesh.vertices))[mesh.welded]
    rows = np.flatnonzero((weights @ (travel > 1e-4).astype(float) > 0) & has_faces)
    if len(rows) == 0:
        return weights

    # Walk back through the stages, so that the weights are read, and so blurred, only once.
    points, own = mesh.vertices[rows], weights[rows]
    triangle = mesh.locator.face_at(mesh.welded[rows])
    for new, old in zip(stages[:0:-1], stages[-2::-1], strict=True):
        goals = points + _slide(points, without_faint(own), new, old)
        triangle, barycentric = walk_far(mesh.locator, goals, triangle)
        blend = corner_matrix(mesh.triangles[triangle], barycentric, len(mesh.vertices))
        points, own = blend @ mesh.vertices, blend @ weights
    return with_rows(weights, rows, limited(without_faint(own), limit))


def _slide(points: Floats, weights: sparse.csr_array, start: Floats, end: Floats) -> Floats:
    """(n, 3) how points move along their bones, whose (2, b, 3) ends go from `start` to `end`."""
    table = weights.tocoo()
    (heads, tails), (head_moves, tail_moves) = start[:, table.col], (end - start)[:, table.col]
    shares = share_along(points[table.row], heads, tails)[:, None]
    axes = normalized(tails - heads)
    along = dot(head_moves + shares * (tail_moves - head_moves), axes)
    return group_sums(table.row, axes * (along * table.data)[:, None], len(points))
