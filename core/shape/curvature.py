"""Curvature at a few scales. Unlike the spectrum, it tells a body's front from its back."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, dot, normalized
from ..geometry.triangles import corner_points
from ..linear.iterative import conjugate_gradients
from ..surface.working import WorkingSurface
from .patches import Patches

# Diffusion times at unit area; on a person, about the size of a fingertip, a nose and a knee.
TIMES = (1e-5, 7e-5, 1.5e-3)
LATER_TOLERANCE = 0.02  # A further step starts from the last, and so nearer its goal.
STRONG_CURVATURE = 10.0  # Beyond it, curvature counts logarithmically, lest fingers drown the rest.


def curvature_bands(
    fine: Patches, surface: WorkingSurface, stiffness: sparse.csc_array
) -> tuple[Floats, Floats]:
    """Two broad bands of mean curvature (w, 2), and details (w, 3).

    The details are fine mean curvature, Gaussian curvature, and the difference of the two bands,
    which marks necks, wrists and waists whatever their girth.
    """
    areas = fine.areas
    masses = sparse.csc_array(sparse.diags_array(areas))
    # They are symmetric, and quicker to apply by rows.
    finest, middle, broad = ((masses + time * stiffness).T for time in TIMES)

    def diffused(amounts: Floats, system: sparse.csr_array, steps: int) -> Floats:
        """From integrals around the vertices to values at them."""
        values = conjugate_gradients(system, amounts[:, None], np.zeros((len(areas), 1)))
        for _ in range(steps - 1):
            values = conjugate_gradients(system, areas[:, None] * values, values, LATER_TOLERANCE)
        return values[:, 0]

    mean = dot(stiffness @ fine.points, fine.normals) / (2 * STRONG_CURVATURE)
    gaussian = _angle_defects(surface) / STRONG_CURVATURE**2
    bands = np.arcsinh(np.column_stack([diffused(mean, middle, 3), diffused(mean, broad, 1)]))
    # Details are smoothed twice, since the fit follows their gradients.
    details = np.column_stack([diffused(mean, finest, 2), diffused(gaussian, middle, 2)])
    details = np.column_stack([np.arcsinh(details), bands[:, 0] - bands[:, 1]])
    return bands, details - areas @ details


def _angle_defects(surface: WorkingSurface) -> Floats:
    """(n,) Gaussian curvature, integrated around each vertex; zero on a border."""
    corners = corner_points(surface.vertices, surface.faces)
    ahead = normalized(corners[[1, 2, 0]] - corners)
    angles = np.arccos(np.clip(-dot(ahead, ahead[[2, 0, 1]]), -1, 1))
    defects = 2 * np.pi - np.bincount(surface.faces.T.ravel(), angles.ravel())
    defects[surface.border] = 0
    return defects.clip(-np.pi, 2 * np.pi)
