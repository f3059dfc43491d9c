"""Curvature at a few scales. Unlike the spectrum, it tells a body's front from its back."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, dot, normalized
from ..geometry.triangles import border_edges
from ..spectral.spectrum import factorize
from .patches import Patches

# Diffusion times at unit area; on a person, about the size of a fingertip, a nose and a knee.
TIMES = (1e-5, 7e-5, 1.5e-3)
STRONG_CURVATURE = 10.0  # Beyond it, curvature counts logarithmically, lest fingers drown the rest.


def curvature_bands(
    fine: Patches, faces: Ints, stiffness: sparse.csc_array
) -> tuple[Floats, Floats]:
    """Two broad bands of mean curvature (w, 2), and details (w, 3).

    The details are fine mean curvature, Gaussian curvature, and the difference of the two bands,
    which marks necks, wrists and waists whatever their girth.
    """
    areas = fine.areas
    finest, middle, broad = (
        factorize(sparse.diags_array(areas) + time * stiffness).solve for time in TIMES
    )
    mean = dot(stiffness @ fine.points, fine.normals) / (2 * STRONG_CURVATURE)
    gaussian = _angle_defects(fine.points, faces) / STRONG_CURVATURE**2
    bands = np.arcsinh(np.column_stack([middle(areas * middle(areas * middle(mean))), broad(mean)]))
    # Details are smoothed twice, since the fit follows their gradients.
    details = np.column_stack([finest(areas * finest(mean)), middle(areas * middle(gaussian))])
    details = np.column_stack([np.arcsinh(details), bands[:, 0] - bands[:, 1]])
    return bands, details - areas @ details


def _angle_defects(vertices: Floats, faces: Ints) -> Floats:
    """(n,) Gaussian curvature, integrated around each vertex; zero on a border."""
    corners = vertices[faces]
    ahead = normalized(np.roll(corners, -1, axis=1) - corners)
    angles = np.arccos(np.clip(-dot(ahead, np.roll(ahead, 1, axis=1)), -1, 1))
    defects = 2 * np.pi - np.bincount(faces.ravel(), angles.ravel())
    defects[border_edges(faces)] = 0
    return defects.clip(-np.pi, 2 * np.pi)
