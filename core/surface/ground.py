"""The floor or the stand that was scanned together with a body."""

import numpy as np
from scipy.spatial import ConvexHull

from ..arrays import Bools, Floats, Ints, dot, normalized
from ..geometry.sampling import surface_samples
from ..geometry.triangles import area_vectors
from ..small_matrices import eigh

# Lengths are for a mesh of unit area, ground included.
SAMPLES, TRIED_PLANES = 1500, 60
ROUGHNESS, LEVEL = 0.01, 0.95  # A sample is this near its plane, at this cosine between normals.
THINNEST, THICKEST = 0.002, 0.008  # Of three times its deviation. A palm is less flat.
LEAST_GROUND, LEAST_BODY = 0.07, 0.03  # Shares of the area: in the plane, and above it.
TOUCHING, FOOT = 0.05, 0.02  # The body comes this near, and its feet are this high.
INSIDE, MARGIN = 0.4, 0.01  # This share of the feet is so far inside the rim.
# For the root of its area a body is this tall, or half of that if it lies on this much ground.
TALL, WIDE = 0.35, 0.3  # That rules out a cape, and a relief.


def find_ground(vertices: Floats, faces: Ints, areas: Floats) -> Bools:
    """(n,) the vertices in and under a large plane from whose middle the rest rises; mostly none.

    A flat side of the body itself is no ground, since the rest rises from its rim.
    """
    points, face = surface_samples(vertices, faces, SAMPLES, areas)
    normals = normalized(area_vectors(vertices, faces[face]))
    tried = slice(None, None, SAMPLES // TRIED_PLANES)
    heights = normals[tried] @ points.T - dot(normals[tried], points[tried])[:, None]
    planes = (normals[tried] @ normals.T > LEVEL) & (np.abs(heights) < ROUGHNESS)
    while (is_level := planes[planes.sum(axis=1).argmax()]).mean() > LEAST_GROUND:
        center = points[is_level].mean(axis=0)
        variances, axes = eigh(np.cov(points[is_level].T))
        thickness = max(3 * abs(variances[0]) ** 0.5, THINNEST)
        axes *= 1 if np.sum(((points - center) @ axes[:, 0]) ** 3) > 0 else -1
        if thickness < THICKEST and _carries_a_body((points - center) @ axes, is_level, thickness):
            return (vertices - center) @ axes[:, 0] < thickness
        planes = planes & ~is_level
    return np.zeros(len(vertices), bool)


def _carries_a_body(points: Floats, is_level: Bools, thickness: float) -> bool:
    """`points` (s, 3) have their heights over the plane first."""
    plane, body = points[is_level], points[points[:, 0] > thickness]
    body_share = len(body) / len(points)
    if body_share < LEAST_BODY or body[:, 0].min() >= TOUCHING:
        return False
    rim = ConvexHull(plane[:, 1:], qhull_options="QJ").equations
    feet = body[body[:, 0] < body[:, 0].min() + FOOT, 1:]
    is_inside = (feet @ rim[:, :2].T + rim[:, 2]).max(axis=1) < -MARGIN
    least_height = TALL * body_share**0.5 / (2 if is_level.mean() > WIDE else 1)
    return bool(is_inside.mean() > INSIDE and body[:, 0].max() > least_height)
