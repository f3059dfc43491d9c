"""Points that are embedded in the deformation graph, each on one node, and how a fit moves them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, dot
from ..shape.descriptors import Descriptors
from .fit import Fit

# A vector times this gives its cross products with the three axes.
_CROSSING = np.cross(np.eye(3)[:, None], np.eye(3)).reshape(3, 9)


class Jacobians(NamedTuple):
    """How points move with the unknowns of their nodes."""

    arms: Floats  # (n, 3)
    parts: Floats  # (n, k, 3) the part of each arm that each of the k kinds of growth scales

    def take(self, rows: Ints) -> "Jacobians":
        return Jacobians(self.arms.take(rows, axis=0), self.parts.take(rows, axis=0))

    def rates(self, directions: Floats) -> list[Floats]:
        """6 + k times (n,): how far each end goes in its direction for a shift, turn or growth."""
        (a, b, c), (x, y, z) = (each.T.astype(np.float32, "C") for each in (self.arms, directions))
        growing = [dot(part, directions) for part in self.parts.swapaxes(0, 1)]
        return [x, y, z, b * z - c * y, c * x - a * z, a * y - b * x, *growing]

    def motions(self) -> Floats:
        """(n, 3, 6 + k) the `rates` along all three axes."""
        motions = np.empty((len(self.arms), 3, 6 + self.parts.shape[1]), np.float32)
        motions[:, :, :3] = np.eye(3)
        motions[:, :, 3:6] = (self.arms @ _CROSSING).reshape(-1, 3, 3)
        motions[:, :, 6:] = self.parts.transpose(0, 2, 1)
        return motions


class Arms:
    """Offsets (n, 3) from the centers of their `nodes` (n,), whose limbs have `axes` (m, 3)."""

    def __init__(self, offsets: Floats, nodes: Ints, axes: Floats) -> None:
        axis = axes.take(nodes, axis=0)
        along = dot(offsets, axis)[:, None] * axis
        halves = (2 * nodes[:, None] + np.arange(2)).ravel()
        self._whole = _transforming(offsets, nodes, len(axes))
        self._parts = _transforming(np.hstack([along, offsets - along]), halves, 2 * len(axes))

    def jacobians(self, fit: Fit) -> Jacobians:
        if fit.growth is None:
            arms = self._whole @ fit.rotations.reshape(-1, 3)
            return Jacobians(arms, np.empty((len(arms), 0, 3)))
        grown = fit.rotations[:, None] * np.exp(fit.growth)[:, :, None, None]
        parts = (self._parts @ grown.reshape(-1, 3)).reshape(-1, 2, 3)
        return Jacobians(parts[:, 0] + parts[:, 1], parts)


class MovedVertices(NamedTuple):
    jacobians: Jacobians
    points: Floats
    normals: Floats


def moved_vertices(shape: Descriptors, fit: Fit) -> MovedVertices:
    """All the working vertices, as a `fit` of the shape's coarse patches carries them."""
    arms, normals = shape.memoized(_embedded_vertices)
    jacobians = arms.jacobians(fit)
    points = fit.points.take(shape.coarse.of_vertex, axis=0) + jacobians.arms
    return MovedVertices(jacobians, points, normals @ fit.rotations.reshape(-1, 3))


def _embedded_vertices(shape: Descriptors) -> tuple[Arms, sparse.csr_array]:
    fine, nodes, node = shape.fine, shape.coarse, shape.coarse.of_vertex
    arms = Arms(fine.points - nodes.points.take(node, axis=0), node, shape.limb_axes)
    return arms, _transforming(fine.normals, node, len(nodes))


def _transforming(vectors: Floats, chosen: Ints, count: int) -> sparse.csr_array:
    """Sparse (n, 3 count) that multiplies n vectors by their `chosen` one of stacked matrices.

    That is quicker than gathering a matrix for each vector.
    """
    columns = (3 * chosen[:, None] + np.arange(3)).ravel()
    starts = np.arange(0, len(columns) + 1, 3)
    return sparse.csr_array((vectors.ravel(), columns, starts), (len(chosen), 3 * count))
