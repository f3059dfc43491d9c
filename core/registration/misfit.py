"""What is left after a registration."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints

NOISE_FLOORS = (2e-4, 0.02, 0.1)  # Less than this is the meshing, not the shape.
CLOSE_SCORE = -2.0  # Where rigid nodes leave less, nodes that may grow are no more accurate.


@dataclass(frozen=True, eq=False)
class Misfit:
    """The residuals of a registration, as means over each of the target's coarse patches."""

    gap: Floats  # Distance between the two surfaces.
    detail: Floats  # Difference in curvature.
    strain: Floats  # As `Regularizer.strain` gives it.
    areas: Floats

    @property
    def is_close(self) -> bool:
        return self.score() < CLOSE_SCORE

    def score(self, patches: Ints | slice = slice(None)) -> float:
        """The mean log of the three, over some `patches`. Their product needs no weights."""
        table = np.stack([self.gap, self.detail, self.strain])[:, patches]
        return float(np.log(np.average(table, 1, self.areas[patches]) + NOISE_FLOORS).mean())
