"""From a few paired tips to a pairing of all patches."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, dot
from ..linear.dense import product, squared_distances
from ..registration.pairing import Pairing
from ..shape.descriptors import Descriptors
from ..shape.limbs import ball_areas, remoteness

# What counts beside the distances to the tips, which cannot tell front from back.
NORMAL_WEIGHT, POSITION_WEIGHT = 0.12, 0.12
BALL_RADIUS, BALL_WEIGHT = 0.2, 0.25
LATERALITY_WEIGHT = 0.5


class TipPairs(NamedTuple):
    """p ways to pair k tips. A tip that stays single has no weight."""

    source_tips: Ints  # (p, k)
    target_tips: Ints  # (p, k)
    weights: Floats  # (p, k)
    rotations: Floats  # (p, 3, 3) of the target onto the source
    agreements: Floats  # (p,) how well the tips alone agree

    def take(self, rows: Ints) -> "TipPairs":
        return TipPairs._make(each[rows] for each in self)


def between_tips(
    source: Descriptors, target: Descriptors, lateralities: tuple[Floats, Floats], pairs: TipPairs
) -> Iterator[Pairing]:
    """Patches pair up by their relative distances to the tips."""
    unturned = np.broadcast_to(np.eye(3), pairs.rotations.shape)
    on_source = _coordinates(source, lateralities[0], pairs.source_tips, pairs.weights, unturned)
    on_target = _coordinates(
        target, lateralities[1], pairs.target_tips, pairs.weights, pairs.rotations
    )
    for rows, columns in zip(on_target, on_source, strict=True):
        yield Pairing.cheapest(squared_distances(rows.T, columns.T))


def _coordinates(
    shape: Descriptors, laterality: Floats, tips: Ints, weights: Floats, rotations: Floats
) -> Floats:
    """(p, k + 8, m) for each coarse patch."""
    is_paired = weights > 0
    to_others = dot(shape.distances[tips[:, :, None], tips[:, None]], is_paired[:, None] * 1.0)
    usual = (to_others / (is_paired.sum(axis=1, keepdims=True) - 1) + remoteness(shape)[tips]) / 2
    factors = np.sqrt(weights / weights.sum(axis=1, keepdims=True)) / np.maximum(usual, 1e-9)
    relative = shape.distances[tips] * factors.astype(np.float32)[:, :, None]
    axes = rotations.swapaxes(1, 2).reshape(-1, 3)
    directions = shape.memoized(_directions)
    turned = [product(axes, each.T).reshape(len(tips), 3, -1) for each in directions]
    own = [BALL_WEIGHT * shape.memoized(ball_areas, BALL_RADIUS), LATERALITY_WEIGHT * laterality]
    return np.hstack([relative, *turned, np.tile(own, (len(tips), 1, 1))], dtype=np.float32)


def _directions(shape: Descriptors) -> tuple[Floats, Floats]:
    """(m, 3) each patch's normal and its offset from the center, as much as they count."""
    patches = shape.coarse
    points = patches.points - patches.areas @ patches.points
    points /= np.sqrt(patches.areas @ dot(points, points))
    return NORMAL_WEIGHT * patches.blurred(patches.normals, 1), POSITION_WEIGHT * points
