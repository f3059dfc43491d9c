"""As-rigid-as-possible deformation (Sorkine and Alexa) of a graph of patches.

Points are rows, so a rotation R acts as `vector @ R`. Where a shape ends in "...", one more axis
may hold several deformations, which are then found side by side.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, dot
from ..geometry.rotations import nearest_rotations, transformed
from ..linear.banded import Cholesky
from ..linear.iterative import conjugate_gradients
from ..shape.patches import Patches

SHORT_EDGE = 0.2  # An edge counts as at least this long, squared and relative to its patches' area.
SOFT_TOLERANCE = 0.03  # What one solve leaves, the next takes up.

Solver: TypeAlias = Callable[[Floats, Floats], Floats]  # Takes the forces and a first guess.


def edge_weights(patches: Patches) -> Floats:
    """(e,) weights that make squared changes of edges a strain; unlike cotangents, all positive."""
    tails, heads = patches.edges.T
    spokes = patches.points.take(tails, axis=0) - patches.points.take(heads, axis=0)
    return _weights(patches.areas, tails, heads, spokes)


def _weights(areas: Floats, tails: Ints, heads: Ints, spokes: Floats) -> Floats:
    first, second = areas.take(tails), areas.take(heads)
    squared = np.maximum(dot(spokes, spokes), SHORT_EDGE * (first + second))
    return np.sqrt(first * second) / (3 * squared)


class Deformer:
    """Minimizes stiffness * sum w_ij |x_i - x_j - (p_i - p_j) R_i|^2 + sum m_i |x_i - goal_i|^2."""

    def __init__(self, patches: Patches, masses: Floats) -> None:
        self.patches, self._masses = patches, masses
        # The spokes follow the entries of this matrix, so that those below need no sorting.
        ring, count = patches.neighborhoods, len(patches)
        self._tails, self._heads = np.arange(count).repeat(np.diff(ring.indptr)), ring.indices
        self._is_own = self._tails == self._heads
        self._spokes = self._along_spokes(patches.points)
        self._weights = _weights(patches.areas, self._tails, self._heads, self._spokes)
        self._weights[self._is_own] = 0

        entries = self._spokes * self._weights[:, None]
        entries[self._is_own] = np.add.reduceat(entries, ring.indptr[:-1])
        columns = np.column_stack([3 * self._heads + axis for axis in range(3)])
        # Rotations to forces; its transpose takes positions to covariances.
        self._forces = sparse.csr_array(
            (entries.ravel(), columns.ravel(), 3 * ring.indptr), (count, 3 * count)
        )
        self._covariances = self._forces.T
        self._solvers: dict[float, Solver] = {}

    def set_masses(self, masses: Floats) -> None:
        self._masses, self._solvers = masses, {}

    def rotations(self, points: Floats, normals: Floats | None = None, blur: int = 0) -> Floats:
        """(m, 3, 3, ...) how each patch has turned to reach `points`, and `normals` if given.

        Each step of `blur` takes in another ring of neighbors, which resists twisting.
        """
        covariances = self.covariances(points)
        if normals is not None:
            covariances += self.normal_covariances(normals)
        return nearest_rotations(self.patches.blurred(covariances, blur))

    def covariances(self, points: Floats) -> Floats:
        """(m, 3, 3, ...) sums around each patch of its edges at rest, times those at `points`."""
        sums = self._covariances @ points.reshape(len(points), -1)
        return sums.reshape(len(points), 3, *points.shape[1:])

    def normal_covariances(self, normals: Floats) -> Floats:
        """(m, 3, 3, ...) the same for each patch's normal."""
        at_rest = self.patches.normals * self.patches.areas[:, None]
        sums = np.einsum("mi,mj->mij", at_rest, normals.reshape(len(normals), -1))
        return sums.reshape(len(normals), 3, *normals.shape[1:])

    def positions(self, frames: Floats, goals: Floats, stiffness: float) -> Floats:
        """(m, 3, ...) the minimum, with any linear `frames` (m, 3, 3, ...) for the R_i."""
        if stiffness not in self._solvers:
            self._solvers[stiffness] = self._solver(stiffness)
        columns = goals.reshape(len(goals), -1)
        forces = stiffness * (self._forces @ frames.reshape(3 * len(goals), -1))
        forces += self._masses[:, None] * columns
        return self._solvers[stiffness](forces, columns).reshape(goals.shape)

    def strain(self, points: Floats) -> Floats:
        """(m,) the root mean square strain that no rotation of a patch explains."""
        rigid = transformed(self._spokes, self.rotations(points).take(self._tails, axis=0))
        excess = self._along_spokes(points) - rigid
        energy = np.bincount(self._tails, self._weights * dot(excess, excess))
        return np.sqrt(energy / (2 * self.patches.areas))

    def _along_spokes(self, points: Floats) -> Floats:
        return points.take(self._tails, axis=0) - points.take(self._heads, axis=0)

    def _solver(self, stiffness: float) -> Solver:
        patches, ring = self.patches, self.patches.neighborhoods
        if not patches.are_vertices:
            springs = 2 * stiffness * edge_weights(patches)
            factor = Cholesky.of_springs(patches.edges, springs, self._masses)
            return lambda forces, _: factor.solve(forces)
        # Single vertices have no narrow band, but they are only ever fitted softly.
        entries = -2 * stiffness * self._weights
        entries[self._is_own] = self._masses - np.add.reduceat(entries, ring.indptr[:-1])
        system = sparse.csr_array((entries, ring.indices, ring.indptr), ring.shape)
        return partial(conjugate_gradients, system, tolerance=SOFT_TOLERANCE)
