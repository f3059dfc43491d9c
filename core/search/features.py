"""The evidence on a fit as a few numbers, each on a log scale.

Each has a floor, below which it would measure only the meshing.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from .evidence import Evidence, Side

WORST = 4  # Under this power, the worst places dominate a mean.


def features_of(evidence: Evidence, *, is_one_way: bool) -> dict[str, float]:
    """A one-way fit says that the fixed shape is damaged, so what that hides need not map back."""
    both = evidence.fixed, evidence.moving
    seen, moving = both[:1] if is_one_way else both, both[1:]

    def mean(sides: tuple[Side, ...], values: Callable[[Side], Floats], power: float = 1) -> float:
        return np.mean([side.weights @ values(side) ** power for side in sides]) ** (1 / power)

    def normal_error(side: Side, rings: int) -> Floats:
        return side.shape.coarse.blurred(side.normal_error, rings)

    def ball_error(side: Side, size: int) -> Floats:
        other = evidence.moving if side is evidence.fixed else evidence.fixed
        return np.abs(side.balls[:, size] - other.balls[side.partners, size])

    bending = evidence.moving.shape.coarse.blurred(evidence.bending, 1)
    floored = {
        # A geometric mean: a hat that has no counterpart should not drown the rest.
        "normal_error": np.exp(mean(both, lambda side: np.log(normal_error(side, 1) + 0.01))),
        "worst_normal_error": mean(both, lambda side: normal_error(side, 2), WORST) + 0.01,
        "curvature_error": mean(both, lambda side: side.curvature_error) + 0.05,
        "bending": mean(moving, lambda _: evidence.bending) + 0.02,
        "sparse_bending": mean(moving, lambda _: evidence.bending + 0.02, 0.5) + 0.02,
        "small_ball_error": mean(seen, lambda side: ball_error(side, 0)) + 0.02,
        "large_ball_error": mean(seen, lambda side: ball_error(side, 1)) + 0.02,
        "small_ball_both": mean(both, lambda side: ball_error(side, 0)) + 0.02,
        "large_ball_both": mean(both, lambda side: ball_error(side, 1)) + 0.02,
        "worst_bending": mean(moving, lambda _: bending, WORST) + 0.02,
        "area_distortion": mean(both, lambda side: side.area_distortion) + 0.05,
        "uncovered": mean(both, lambda side: side.uncovered) + 0.03,
        "round_trip": mean(seen, lambda side: side.round_trip) + 0.01,
    }
    return {name: float(np.log(value)) for name, value in floored.items()}
