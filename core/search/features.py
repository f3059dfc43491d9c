"""The evidence on a fit as a few numbers, each on a log scale.

Each has a floor, below which it would measure only the meshing.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from .evidence import Evidence, Side

WORST = 4  # Under this power, the worst places dominate a mean.
# Two meshes of one tube or box are left with up to these, whichever way they lie.
FLOORS = {
    "normal_error": 0.015,
    "worst_normal_error": 0.025,
    "curl_error": 0.39,
    "bending": 0.08,
    "sparse_bending": 0.1,
    "uncovered": 0.045,
    "round_trip": 0.022,
}
USUAL_CURL_ERROR = 0.7  # A small part has a curl of its own, which tells nothing of its place.


def features_of(evidence: Evidence, *, is_one_way: bool) -> dict[str, float]:
    """A one-way fit says that the fixed shape is damaged, so what that hides need not map back."""
    both = evidence.fixed, evidence.moving
    seen, moving = both[:1] if is_one_way else both, both[1:]

    def mean(sides: tuple[Side, ...], values: Callable[[Side], Floats], power: float = 1) -> float:
        return np.mean([side.weights @ values(side) ** power for side in sides]) ** (1 / power)

    def normal_error(side: Side, rings: int) -> Floats:
        return side.shape.coarse.blurred(side.normal_error, rings)

    def geometric_mean(values: Callable[[Side], Floats]) -> float:
        """A hat that has no counterpart, or an arm held otherwise, should not drown the rest."""
        return np.exp(mean(both, lambda side: np.log(values(side))))

    curl_error = geometric_mean(lambda side: side.curl_error + 0.15)
    scale = evidence.fixed.scale
    measured = {
        "normal_error": geometric_mean(lambda side: normal_error(side, 1) + 0.01),
        "worst_normal_error": mean(both, lambda side: normal_error(side, 2), WORST) + 0.01,
        "curl_error": USUAL_CURL_ERROR * (curl_error / USUAL_CURL_ERROR) ** min(scale, 1),
        "bending": mean(moving, lambda _: evidence.bending + 0.02),
        # Under a root, a few joints that bend far cost less than a little bending everywhere.
        "sparse_bending": mean(moving, lambda _: evidence.bending + 0.02, 0.5) + 0.02,
        "uncovered": mean(both, lambda side: side.uncovered) + 0.03,
        "round_trip": mean(seen, lambda side: side.round_trip) + 0.01,
    }
    return {name: float(np.log(max(value, FLOORS[name]))) for name, value in measured.items()}
