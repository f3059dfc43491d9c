"""Completing a mesh of which only part has been laid on a scan.

The rest keeps its own shape, as rigidly as possible (Sorkine and Alexa, "As-Rigid-As-Possible
Surface Modeling").
"""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, weighted_median
from ..geometry.graphs import components
from ..geometry.rotations import nearest_rotations, transformed
from ..linear.sparse_solver import dominant_solver
from ..spectral.laplacian import laplacian
from ..surface.welding import proper_faces
from .garments import WEAKEST_PULL
from .polygons import PolygonMesh
from .shared_part import depths

SEAM = 0.025  # As a share of the mesh's size. A map is at its worst this near the scan's rim.
SLACK = 0.25  # Halfway across the seam, misfits are evened out over this share of its width.
ROUNDS = 2  # More keep the edges a little better, but buckle the back of a single view.


def completed(
    mesh: PolygonMesh, points: Floats, similarities: Floats, is_laid: Bools
) -> tuple[Floats, Floats]:
    """The `points` (n, 3) and `similarities` (n, 3, 3), continued from the vertices `is_laid`.

    Both say where the mesh's welded vertices have gone. Pieces with nothing laid stay as given.
    """
    count = len(points)
    piece = components(mesh.edges, count)
    inward = depths(mesh, is_laid) / (SEAM * mesh.size)
    free = np.flatnonzero((inward < 1) & np.isin(piece, piece[is_laid]))
    if len(free) == 0:
        return points, similarities

    faces = mesh.locator.faces
    stiffness, areas = laplacian(mesh.vertices, faces[proper_faces(faces)])
    tails, heads = mesh.edges[np.isin(mesh.edges, free).any(axis=1)].T
    identity = sparse.eye_array(count, format="csr")
    differences = identity[heads] - identity[tails]
    pulls = sparse.diags_array(np.maximum(-stiffness[tails, heads], WEAKEST_PULL))
    gather = sparse.csr_array(differences.T @ pulls)[free]
    # The hold on the scan grows from nothing at the rim, which leaves no crease there.
    firmness = inward[free] / (1 - inward[free]) / (SLACK * SEAM * mesh.size)
    holds = (areas[free] + 1e-6 * areas.mean()) * firmness**2
    system = (gather @ differences)[:, free] + sparse.diags_array(holds)
    solve = dominant_solver(system)

    def continued(values: Floats, steps: Floats | float) -> Floats:
        """(n, d) values that are held where laid, and else change by `steps` along the edges."""
        result = values.copy()
        result[free] += solve(gather @ (steps - differences @ values))
        return result

    def rotations(matrices: Floats) -> Floats:
        return np.sign(scale) * nearest_rotations(np.sign(scale) * matrices)

    scales = np.cbrt(np.linalg.det(similarities))  # Negative for a mirror image.
    scale = weighted_median(scales[is_laid], areas[is_laid])
    # Far from the rim the turns even out to its mean, so a body hangs rigidly from a bust.
    turns = rotations(continued(similarities.reshape(-1, 9), 0).reshape(-1, 3, 3))
    edges = abs(scale) * (differences @ mesh.vertices)
    for _ in range(ROUNDS):
        moved = continued(points, transformed(edges, (turns[tails] + turns[heads]) / 2))
        products = edges[:, :, None] * (differences @ moved)[:, None, :]
        turns[free] = rotations((abs(gather) @ products.reshape(-1, 9)).reshape(-1, 3, 3))
    return moved, abs(scale) * turns
