"""The evidence on a fit as a few numbers, each on a log scale.

Each has a floor, below which it would measure only the meshing.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from .evidence import Evidence, Side

WORST = 4  # Under this power, the worst places dominate a mean.
RIGID_BENDING = 0.08  # Two copies of a tube are left with up to this, whichever way they lie.


def features_of(evidence: Evidence, *, is_one_way: bool) -> dict[str, float]:
    """A one-way fit says that the fixed shape is damaged, so what that hides need not map back."""
    both = evidence.fixed, evidence.moving
    seen, moving = both[:1] if is_one_way else both, both[1:]

    def mean(sides: tuple[Side, ...], values: Callable[[Side], Floats], power: float = 1) -> float:
        return np.mean([side.weights @ values(side) ** power for side in sides]) ** (1 / power)

    def normal_error(side: Side, rings: int) -> Floats:
        return side.shape.coarse.blurred(side.normal_error, rings)

    def bending(values: Floats, power: float) -> float:
        return max(mean(moving, lambda _: values + 0.02, power), RIGID_BENDING)

    blurred_bending = evidence.moving.shape.coarse.blurred(evidence.bending, 1)
    floored = {
        # A geometric mean: a hat that has no counterpart should not drown the rest.
        "normal_error": np.exp(mean(both, lambda side: np.log(normal_error(side, 1) + 0.01))),
        "worst_normal_error": mean(both, lambda side: normal_error(side, 2), WORST) + 0.01,
        "curvature_error": mean(both, lambda side: side.curvature_error) + 0.05,
        "bending": bending(evidence.bending, 1),
        # Under a root, a few joints that bend far cost less than a little bending everywhere.
        "sparse_bending": bending(evidence.bending, 0.5) + 0.02,
        "worst_bending": mean(moving, lambda _: blurred_bending, WORST) + 0.02,
        "uncovered": mean(both, lambda side: side.uncovered) + 0.03,
        "round_trip": mean(seen, lambda side: side.round_trip) + 0.01,
    }
    return {name: float(np.log(value)) for name, value in floored.items()}
