"""As-rigid-as-possible deformation (Sorkine and Alexa) of a graph of patches.

Points are rows, so a rotation R acts as `vector @ R`.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..arrays import Floats, dot
from ..geometry.rotations import nearest_rotations, transformed
from ..geometry.triangles import edge_lengths
from ..shape.patches import Patches
from ..spectral.spectrum import factorize

SHORT_EDGE = 0.2  # An edge counts as at least this long, squared and relative to its patches' area.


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
        self._forces = self._covariances.T.tocsr()
        springs = sparse.csr_array((2 * self._weights, (tails, heads)), (count, count))
        self._laplacian = sparse.diags_array(springs.sum(axis=1)) - springs
        self._solvers: dict[float, Callable[[Floats], Floats]] = {}

    def set_masses(self, masses: Floats) -> None:
        self._masses, self._solvers = masses, {}

    def rotations(self, points: Floats, normals: Floats | None = None, blur: int = 0) -> Floats:
        """(m, 3, 3) how each patch has turned to reach `points`, and `normals` if given.

        Each step of `blur` takes in another ring of neighbors, which resists twisting.
        """
        covariances = self.covariances(points)
        if normals is not None:
            rest = self.patches.normals * self.patches.areas[:, None]
            covariances += rest[:, :, None] * normals[:, None, :]
        return nearest_rotations(self.patches.blurred(covariances, blur))

    def covariances(self, points: Floats) -> Floats:
        """(m, 3, 3) sums around each patch of its edges at rest, times the same at `points`."""
        return (self._covariances @ points).reshape(-1, 3, 3)

    def positions(self, frames: Floats, goals: Floats, stiffness: float) -> Floats:
        """(m, 3) the minimum, with `frames` (m, 3, 3) for the R_i. They need not be rotations."""
        if stiffness not in self._solvers:
            system = stiffness * self._laplacian + sparse.diags_array(self._masses)
            self._solvers[stiffness] = factorize(system).solve
        forces = self._forces @ frames.reshape(-1, 3)
        return self._solvers[stiffness](stiffness * forces + self._masses[:, None] * goals)

    def strain(self, points: Floats) -> Floats:
        """(m,) the root mean square strain that no rotation of a patch explains."""
        rigid = transformed(self._spokes, self.rotations(points)[self._tails])
        excess = points[self._tails] - points[self._heads] - rigid
        energy = np.bincount(self._tails, self._weights * dot(excess, excess))
        return np.sqrt(energy / (2 * self.patches.areas))
