"""A guess from how the objects stand."""

from ..arrays import length
from ..registration.arap_icp import closest_pairing
from ..registration.shape_pair import ShapePair
from .guess import Guess

ALIGNED_WITHIN = 0.06  # The mean distance below which the objects' placement may mean something.


def placement_guesses(pair: ShapePair) -> list[Guess]:
    """The closest points with both shapes centered, if they are turned and posed alike."""
    source, target = (shape.coarse for shape in pair.descriptors)
    points = target.points - target.areas @ target.points + source.areas @ source.points
    pairing = closest_pairing(source, points, target.normals)
    forward = target.areas @ length(points - source.points[pairing.to_source])
    backward = source.areas @ length(points[pairing.to_target] - source.points)
    return [Guess(pairing, is_rough=False)] if (forward + backward) / 2 < ALIGNED_WITHIN else []
