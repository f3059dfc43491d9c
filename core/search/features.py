"""The evidence on a fit as a few numbers, each on a log scale.

Each has a floor, below which it would measure only the meshing.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..shape.descriptors import Descriptors
from .evidence import Evidence, Side

WORST = 4  # Under this power, the worst places dominate a mean.


def features_of(evidence: Evidence, *, is_one_way: bool) -> dict[str, float]:
    """A one-way fit says that the fixed shape is damaged, so what that hides need not map back."""
    both = evidence.fixed, evidence.moving
    seen, moving = both[:1] if is_one_way else both, both[1:]

    def mean(sides: tuple[Side, ...], values: Callable[[Side], Floats], power: int = 1) -> float:
        return np.mean([side.weights @ values(side) ** power for side in sides]) ** (1 / power)

    def normal_error(side: Side, rings: int) -> Floats:
        return side.shape.coarse.blurred(side.normal_error, rings)

    bending = evidence.moving.shape.coarse.blurred(evidence.bending, 1)
    floored = {
        # A geometric mean: a hat that has no counterpart should not drown the rest.
        "normal_error": np.exp(mean(both, lambda side: np.log(normal_error(side, 1) + 0.01))),
        "worst_normal_error": mean(both, lambda side: normal_error(side, 2), WORST) + 0.01,
        "curvature_error": mean(both, lambda side: side.curvature_error) + 0.05,
        "bending": mean(moving, lambda _: evidence.bending) + 0.02,
        "worst_bending": mean(moving, lambda _: bending, WORST) + 0.08,
        "area_distortion": mean(both, lambda side: side.area_distortion) + 0.05,
        "uncovered": mean(both, lambda side: side.uncovered) + 0.03,
        "round_trip": mean(seen, lambda side: side.round_trip) + 0.01,
    }
    facing = [(side, other.shape) for side, other in zip(seen, both[::-1], strict=False)]
    floored |= {
        "relief_error": np.exp(np.mean([np.log(_difference(*each) + 0.05) for each in facing])),
        "constriction_error": np.exp(
            np.mean([np.log(1.05 - _correlation(*each)) for each in facing])
        ),
    }
    return {name: float(np.log(value)) for name, value in floored.items()}


def _difference(side: Side, other: Descriptors) -> float:
    """Of the relief, from 0 to 1. It tells a toy's face from the back of its head."""
    own, theirs = _centered(side, side.shape.relief, other.relief)
    return (
        side.weights @ np.abs(own - theirs) / (side.weights @ (np.abs(own) + np.abs(theirs)) + 1e-9)
    )


def _correlation(side: Side, other: Descriptors) -> float:
    own, theirs = _centered(side, side.shape.constriction, other.constriction)
    spread = np.sqrt((side.weights @ own**2) * (side.weights @ theirs**2) + 1e-12)
    return side.weights @ (own * theirs) / spread


def _centered(side: Side, own: Floats, theirs: Floats) -> list[Floats]:
    return [each - side.weights @ each for each in (own, theirs[side.partners])]
