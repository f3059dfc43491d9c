"""Small round pieces, such as eyeballs and buttons, which a key moves, turns and scales as one."""

import numpy as np

from ..anatomy.eye_sites import LEAST_ROUNDNESS
from ..arrays import Floats, bell, group_totals, group_variances, length, weighted_median
from ..geometry.rotations import best_similarity
from ..geometry.triangles import vertex_areas
from .polygons import PolygonMesh

SMALL = 0.03  # Of the area of the source's piece, which is then no counterpart but a skin.
SLIDING = 0.3  # Of the motion around it: what no motion of its own explains.
MOST_PIECES = 500


class RigidParts:
    """The target's vertices lie at `points` (n, 3), on source pieces of the areas `under`."""

    def __init__(
        self, mesh: PolygonMesh, points: Floats, under: Floats, *, is_in_place: bool
    ) -> None:
        self._vertices, self._points, self._is_in_place = mesh.vertices, points, is_in_place
        self._areas = vertex_areas(mesh.vertices, mesh.triangles) + 1e-30
        variances = group_variances(mesh.pieces, mesh.vertices, self._areas, mesh.pieces.max() + 1)
        mapped = self._areas if is_in_place else vertex_areas(points, mesh.triangles)
        is_small = group_totals(mesh.pieces, mapped / (under + 1e-30)) < SMALL
        is_round = variances[:, 0] > LEAST_ROUNDNESS**2 * variances[:, 2] + 1e-30
        chosen = np.flatnonzero(is_round & is_small)[:MOST_PIECES]
        self._pieces = [np.flatnonzero(mesh.pieces == piece) for piece in chosen]

    def moved(self, carried: Floats, offsets: Floats) -> Floats:
        """The target's `offsets` (n, 3), given the source's at its points."""
        offsets = offsets.copy()
        for rows in (rows for rows in self._pieces if carried[rows].any()):
            own, points, areas = self._vertices[rows], self._points[rows], self._areas[rows]
            is_in_socket = (
                self._is_in_place and np.ptp(points, axis=0).max() > np.ptp(own, axis=0).max() / 4
            )
            starts, moves = (points, carried[rows]) if is_in_socket else (own, offsets[rows])
            matrix, shift = robust_similarity(starts, starts + moves, areas)
            # An eyeball does not go with the lid that slides over it.
            missed = areas @ length(starts @ matrix + shift - starts - moves)
            is_left = is_in_socket and missed > SLIDING * (areas @ length(moves))
            offsets[rows] = 0 if is_left else own @ matrix + shift - own
        return offsets


def moved_as_one(vertices: Floats, goals: Floats, *, is_mirrored: bool) -> Floats:
    """(k, 3) by the similarity that most of the goals agree on."""
    if len(vertices) < 3:
        return goals
    vertices = -vertices if is_mirrored else vertices
    matrix, shift = robust_similarity(vertices, goals, np.ones(len(goals)))
    return vertices @ matrix + shift


def robust_similarity(points: Floats, goals: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The scaled rotation and the shift that most of the points agree on."""
    matrix, shift = best_similarity(points, goals, weights)
    for _ in range(3):
        misses = length(points @ matrix + shift - goals)
        trust = bell(misses, 2 * weighted_median(misses, weights) + 1e-12)
        matrix, shift = best_similarity(points, goals, weights * trust)
    return matrix, shift
