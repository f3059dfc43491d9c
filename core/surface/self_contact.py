"""Whether a pose presses parts of a body together."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, length
from ..geometry.sampling import surface_samples
from ..geometry.triangles import face_areas

SAMPLES = 6000
# For the root of the area: skin that is this near in the pose, and this far apart at rest.
NEAR, APART = 0.012, 0.15
PRESSED = 0.002  # The share of the skin.


def is_pressed(posed: Floats, rest: Floats, faces: Ints) -> bool:
    """Of the same mesh with the vertices `posed` and at `rest`, both (n, 3)."""
    areas = face_areas(rest, faces)
    if not areas.any():
        return False
    now, before = (surface_samples(each, faces, SAMPLES, areas)[0] for each in (posed, rest))
    size = np.sqrt(areas.sum())
    pairs = KDTree(now).query_pairs(NEAR * size, output_type="ndarray")
    pairs = pairs[length(before[pairs[:, 0]] - before[pairs[:, 1]]) > APART * size]
    return len(np.unique(pairs)) > PRESSED * SAMPLES
