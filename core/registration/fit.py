"""Where a fit has put the target's patches."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .pairing import Pairing


@dataclass(frozen=True, eq=False)
class Fit:
    """The target's patches, moved onto the source's working surface."""

    points: Floats  # (m, 3)
    rotations: Floats  # (m, 3, 3)
    pairing: Pairing
    # (m, 2) logs of each patch's stretch along its limb and across it; None if all keep their size.
    growth: Floats | None = None

    def stretches(self, axes: Floats) -> Floats:
        """(m, 3, 3) that act before the rotations, given the limbs' `axes` (m, 3) at rest."""
        scales = np.ones((len(axes), 2)) if self.growth is None else np.exp(self.growth)
        along = axes[:, :, None] * axes[:, None]
        return along * scales[:, :1, None] + (np.eye(3) - along) * scales[:, 1:, None]
