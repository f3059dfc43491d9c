"""Where rays pass through a mesh."""

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, length
from ..small_matrices import svd
from .sampling import curve_order
from .triangles import face_centers

BATCH = 32  # Faces that lie together share a bounding sphere.


class RayCaster:
    def __init__(self, vertices: Floats, faces: Ints) -> None:
        order = curve_order(face_centers(vertices, faces), np.ones(len(faces)))
        corners = vertices[faces[order]]
        padding = np.broadcast_to(corners[-1, 0], (-len(faces) % BATCH, 3, 3))  # Without area.
        self._batches = np.concatenate([corners, padding]).reshape(-1, 3 * BATCH, 3)
        low, high = self._batches.min(axis=1), self._batches.max(axis=1)
        self._centers, self._radii = (low + high) / 2, length(high - low) / 2

    def crossings(self, start: Floats, direction: Floats) -> tuple[Floats, Bools]:
        """Ascending distances to the faces along a unit `direction`; whether each faces away."""
        across = svd(direction[None])[2][1]
        frame = np.array([across, np.cross(direction, across), direction]).T
        aside = (self._centers - start) @ frame[:, :2]
        near = self._batches[dot(aside, aside) <= self._radii**2]
        x, y, depths = ((near - start) @ frame).reshape(-1, 3, 3).T
        weights = x[[1, 2, 0]] * y[[2, 0, 1]] - x[[2, 0, 1]] * y[[1, 2, 0]]
        totals = weights.sum(axis=0)
        is_hit = (weights * totals >= 0).all(axis=0) & (totals != 0)
        distances = (weights * depths).sum(axis=0)[is_hit] / totals[is_hit]
        order = np.argsort(distances)
        order = order[distances[order] > 0]
        return distances[order], totals[is_hit][order] > 0
