"""The evidence on a fit as a few numbers, most of them logs of means.

Each has a floor, below which it would measure only the meshing.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from .evidence import Evidence, Side


def features_of(evidence: Evidence, *, is_one_way: bool) -> dict[str, float]:
    """A one-way fit says that the fixed shape is damaged, and is not charged for that.

    So the fixed shape may tear at its joins, and the moving one need not map back where hidden.
    """
    fixed, moving = both = evidence.fixed, evidence.moving
    seen, intact = ((fixed,), (moving,)) if is_one_way else (both, both)

    def mean(sides: tuple[Side, ...], values: Callable[[Side], Floats], power: int = 1) -> float:
        """Under a fourth `power`, the worst places dominate."""
        return float(np.mean([each.weights @ values(each) ** power for each in sides])) ** (
            1 / power
        )

    # Where a hat has no counterpart, its normals say nothing.
    normal_error = mean(both, lambda side: side.normal_error * (1 - side.uncovered))
    normal_error /= 1.001 - mean(both, lambda side: side.uncovered)
    floored = {
        "normal_error": normal_error + 0.01,
        "detail_error": mean(both, lambda side: side.detail_error) + 0.15,
        "curvature_error": mean(both, lambda side: side.curvature_error) + 0.05,
        "bending": moving.weights @ evidence.bending + 0.02,
        "strain": moving.weights @ evidence.strain + 0.1,
        "uncovered": mean(both, lambda side: side.uncovered) + 0.03,
        "round_trip": max(mean(seen, lambda side: side.round_trip, 4), 0.02),
        "tear": max(mean(intact, lambda side: side.tear, 4), 0.02),
    }
    return {name: float(np.log(value)) for name, value in floored.items()}
