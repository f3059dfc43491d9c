"""Extending the map of half a target to its mirror image, by the source's own symmetry."""

import numpy as np

from ..arrays import Bools, Floats, length, normalized
from ..geometry.triangles import interpolate, used_vertices
from .carrier import Carrier
from .polygons import PolygonMesh

ROUNDS = 6
SAMPLES = 2000
ASYMMETRIC = 0.01  # The mean distance of the source's mirror image from it, as a share of its size.


def by_symmetry(
    source: PolygonMesh, target: PolygonMesh, points: Floats, is_image: Bools
) -> Carrier | None:
    """None if the source is not symmetric.

    `is_image` (t,) marks the target's reflected triangles. `points` (n, 3) are on the source, and
    for a reflected vertex they are still those of its original.
    """
    on_image = used_vertices(target.triangles[is_image], len(points))
    on_original = used_vertices(target.triangles[~is_image], len(points))
    rows, seam = on_image & ~on_original, points[on_image & on_original]
    if len(seam) >= 3:
        center = seam.mean(axis=0)
        normal = np.linalg.svd(seam - center, full_matrices=False)[2][2]
    else:  # Two separate halves, whose originals all lie to one side.
        center = source.vertices.mean(axis=0)
        normal = normalized(points[rows].mean(axis=0) - center)

    def reflected(originals: Floats) -> Floats:
        return originals - 2 * np.outer((originals - center) @ normal, normal)

    samples = points[rows][:: 1 + rows.sum() // SAMPLES]
    for _ in range(ROUNDS):
        triangle, barycentric = source.locator.closest(reflected(samples))
        partners = interpolate(source.vertices, source.triangles[triangle], barycentric)
        center = (samples + partners).mean(axis=0) / 2
        normal = np.linalg.svd(samples - partners, full_matrices=False)[2][0]
    if length(reflected(samples) - partners).mean() > ASYMMETRIC * source.size:
        return None
    triangle, barycentric = source.locator.closest(
        np.where(rows[:, None], reflected(points), points)
    )
    return Carrier(source, target, triangle, source.triangles[triangle], barycentric)
