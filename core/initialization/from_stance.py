"""Guesses for characters that stand alike, whatever their sizes."""

import numpy as np

from ..arrays import Floats
from ..linear.dense import squared_distances
from ..registration.pairing import Pairing
from ..registration.shape_pair import ShapePair
from ..shape.patches import Patches
from .guess import Guess

FACINGS = np.eye(3), np.diag([-1.0, -1.0, 1.0])  # The same way, or back to front.
THINNEST_BOX = 0.2  # Depth says little about a flat figure, so each side gets this of the longest.
NORMAL_WEIGHT = 0.1


def stance_guesses(pair: ShapePair) -> list[Guess]:
    """The closest points, once both shapes are stretched to fill one box."""
    source, target = (shape.coarse for shape in pair.descriptors)
    costs = (squared_distances(_boxed(target, turn), _boxed(source, np.eye(3))) for turn in FACINGS)
    return [Guess(Pairing.cheapest(table), is_rough=False) for table in costs]


def _boxed(patches: Patches, rotation: Floats) -> Floats:
    points = patches.points @ rotation
    low, high = points.min(axis=0), points.max(axis=0)
    sides = (1 - THINNEST_BOX) * (high - low) + THINNEST_BOX * (high - low).max()
    boxed = (points - (low + high) / 2) / sides
    return np.hstack([boxed, NORMAL_WEIGHT * patches.normals @ rotation])
