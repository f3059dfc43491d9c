"""From a few paired tips to a pairing of all patches."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, dot
from ..linear.dense import squared_distances
from ..registration.pairing import Pairing
from ..shape.descriptors import Descriptors
from ..shape.limbs import ball_areas

# What counts beside the distances to the tips, which cannot tell front from back.
NORMAL_WEIGHT, POSITION_WEIGHT = 0.12, 0.12
BALL_RADIUS, BALL_WEIGHT = 0.2, 0.25


@dataclass(frozen=True, eq=False)
class TipPairs:
    source_tips: Ints
    target_tips: Ints
    weights: Floats
    rotation: Floats  # Of the target onto the source.
    agreement: float = 0.0  # How well the tips alone agree.


def between_tips(source: Descriptors, target: Descriptors, pairs: TipPairs) -> Pairing:
    """Patches pair up by their relative distances to the tips."""

    def coordinates(shape: Descriptors, tips: Ints, rotation: Floats) -> Floats:
        patches, distances = shape.coarse, shape.distances[:, tips]
        usual = (distances[tips].sum(axis=0) / (len(tips) - 1) + patches.areas @ distances) / 2
        relative = (
            distances / np.maximum(usual, 1e-9) * np.sqrt(pairs.weights / pairs.weights.sum())
        )
        turned = (each @ rotation for each in shape.memoized(_directions))
        balls = BALL_WEIGHT * shape.memoized(ball_areas, BALL_RADIUS)
        return np.column_stack([relative, *turned, balls])

    on_target = coordinates(target, pairs.target_tips, pairs.rotation)
    on_source = coordinates(source, pairs.source_tips, np.eye(3))
    return Pairing.cheapest(squared_distances(on_target, on_source))


def _directions(shape: Descriptors) -> tuple[Floats, Floats]:
    """(m, 3) each patch's normal and its offset from the center, as much as they count."""
    patches = shape.coarse
    points = patches.points - patches.areas @ patches.points
    points /= np.sqrt(patches.areas @ dot(points, points))
    return NORMAL_WEIGHT * patches.blurred(patches.normals, 1), POSITION_WEIGHT * points
