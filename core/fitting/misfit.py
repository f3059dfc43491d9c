"""What is left after a fit of the plates."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..shape.patches import Patches

NOISE_FLOORS = (2e-4, 0.02, 0.1)  # Less than this is the meshing, not the shape.
FACING_FLOOR, FACING_SHARE = 0.005, 0.4
CLOSE_SCORE = -2.0  # Where rigid plates leave less, plates that may grow are no more accurate.


@dataclass(frozen=True, eq=False)
class Misfit:
    """What is left after a fit, as means over each of the target's coarse patches."""

    gap: Floats  # Distance between the two surfaces.
    detail: Floats  # Difference in curvature.
    strain: Floats  # Of the joints, in units of what makes them give.
    facing: Floats  # One minus the cosine between the normals of partners.
    areas: Floats

    @property
    def is_close(self) -> bool:
        return self.score() < CLOSE_SCORE

    def score(self, patches: Ints | slice = slice(None)) -> float:
        """The mean log of the three, over some `patches`. Their product needs no weights."""
        table = np.stack([self.gap, self.detail, self.strain])[:, patches]
        return float(np.log(np.average(table, 1, self.areas[patches]) + NOISE_FLOORS).mean())

    def local_scores(self, patches: Patches) -> Floats:
        """(m,) the `score` of each patch with its neighbors."""
        table = patches.blurred(np.column_stack([self.gap, self.detail, self.strain]), 1)
        return np.log(table + NOISE_FLOORS).mean(axis=1)

    def shape_score(self) -> float:
        """As `score`, for unlike shapes, where the normals say the most."""
        facing = np.log(self.areas @ self.facing + FACING_FLOOR)
        return float((1 - FACING_SHARE) * self.score() + FACING_SHARE * facing)
