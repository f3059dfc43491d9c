"""Which way a shape bends around each patch.

Joints bend one way, so whatever the pose, a palm tends to be on the inside of its fingers' bends
and a chest on the inside of the arms'. That tells front from back where the surface does not.
"""

import numpy as np

from ..arrays import Floats, dot, standardized
from ..linear.dense import product
from .descriptors import Descriptors
from .limbs import surroundings

RADIUS = 0.13  # Means over this shrink a limb or a palm to its middle.


def curl(shape: Descriptors) -> Floats:
    """(m,) high on the inside of a bend. It is standardized, so a slight bend says as much."""
    patches, means = shape.coarse, surroundings(shape, RADIUS)
    middle = product(means, (patches.points - patches.areas @ patches.points).astype(np.float32))
    inward = (product(means, middle) - middle) / RADIUS
    return standardized(dot(inward, patches.normals), patches.areas)
