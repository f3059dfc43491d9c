"""As-rigid-as-possible deformation (Sorkine and Alexa) of a graph of patches.

Points are rows, so a rotation R acts as `vector @ R`.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import sparse

from ..arrays import Floats, dot
from ..geometry.graphs import symmetric_graph
from ..geometry.rotations import nearest_rotations, transformed
from ..geometry.triangles import edge_lengths
from ..linear.banded import Cholesky
from ..linear.iterative import conjugate_gradients
from ..shape.patches import Patches

SHORT_EDGE = 0.2  # An edge counts as at least this long, squared and relative to its patches' area.

Solver: TypeAlias = Callable[[Floats, Floats], Floats]  # Takes the forces and a first guess.


def edge_weights(patches: Patches) -> Floats:
    """(e,) weights that make squared changes of edges a strain; unlike cotangents, all positive."""
    first, second = patches.areas[patches.edges.T]
    squared = edge_lengths(patches.points, patches.edges) ** 2
    return np.sqrt(first * second) / (3 * np.maximum(squared, SHORT_EDGE * (first + second)))


class Deformer:
    """Minimizes stiffness * sum w_ij |x_i - x_j - (p_i - p_j) R_i|^2 + sum m_i |x_i - goal_i|^2."""

    def __init__(self, patches: Patches, masses: Floats) -> None:
        self.patches, self._masses = patches, masses
        count = len(patches)
        self._tails, self._heads = tails, heads = np.vstack(
            [patches.edges, patches.edges[:, ::-1]]
        ).T
        self._spokes = patches.points[tails] - patches.points[heads]
        self._weights = np.tile(edge_weights(patches), 2)

        rows = np.tile((3 * tails[:, None] + np.arange(3)).ravel(), 2)
        columns = np.repeat(np.concatenate([tails, heads]), 3)
        entries = (self._spokes * self._weights[:, None]).ravel()
        # Positions to covariances; its transpose takes rotations to forces.
        self._covariances = sparse.csr_array(
            (np.concatenate([entries, -entries]), (rows, columns)), (3 * count, count)
        )
        self._forces = self._covariances.T
        self._solvers: dict[float, Solver] = {}

    def set_masses(self, masses: Floats) -> None:
        self._masses, self._solvers = masses, {}

    def rotations(self, points: Floats, normals: Floats | None = None, blur: int = 0) -> Floats:
        """(m, 3, 3) how each patch has turned to reach `points`, and `normals` if given.

        Each step of `blur` takes in another ring of neighbors, which resists twisting.
        """
        covariances = self.covariances(points)
        if normals is not None:
            covariances += self.normal_covariances(normals)
        return nearest_rotations(self.patches.blurred(covariances, blur))

    def covariances(self, points: Floats) -> Floats:
        """(m, 3, 3) sums around each patch of its edges at rest, times the same at `points`."""
        return (self._covariances @ points).reshape(-1, 3, 3)

    def normal_covariances(self, normals: Floats) -> Floats:
        """(m, 3, 3) the same for each patch's normal."""
        return np.einsum("mi,mj->mij", self.patches.normals * self.patches.areas[:, None], normals)

    def positions(self, frames: Floats, goals: Floats, stiffness: float) -> Floats:
        """(m, 3) the minimum, with `frames` (m, 3, 3) for the R_i. They need not be rotations."""
        if stiffness not in self._solvers:
            self._solvers[stiffness] = self._solver(2 * stiffness * edge_weights(self.patches))
        forces = self._forces @ frames.reshape(-1, 3)
        return self._solvers[stiffness](stiffness * forces + self._masses[:, None] * goals, goals)

    def strain(self, points: Floats) -> Floats:
        """(m,) the root mean square strain that no rotation of a patch explains."""
        rigid = transformed(self._spokes, self.rotations(points)[self._tails])
        excess = points[self._tails] - points[self._heads] - rigid
        energy = np.bincount(self._tails, self._weights * dot(excess, excess))
        return np.sqrt(energy / (2 * self.patches.areas))

    def _solver(self, weights: Floats) -> Solver:
        patches = self.patches
        if not patches.are_vertices:
            factor = Cholesky.of_springs(patches.edges, weights, self._masses)
            return lambda forces, _: factor.solve(forces)
        # Single vertices have no narrow band, but they are only ever fitted softly.
        springs = symmetric_graph(patches.edges, weights, len(patches))
        system = sparse.diags_array(self._masses + springs.sum(axis=1)) - springs
        return partial(conjugate_gradients, system.tocsr())
