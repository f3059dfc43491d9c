"""Where a fit has put the target's patches, and how that moves what rides on them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, dot
from ..geometry.rotations import transformed
from .pairing import Pairing

# A vector times this gives its cross products with the three axes.
_CROSSING = np.cross(np.eye(3)[:, None], np.eye(3)).reshape(3, 9)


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

    def jacobians(self, arms: Floats, patch: Ints, axes: Floats) -> "Jacobians":
        """`arms` (n, 3) from the centers of their patches `patch` (n,), once these have moved."""
        turns = self.rotations.take(patch, axis=0)
        turned = transformed(arms, turns)
        if self.growth is None:
            return Jacobians(turned, np.empty((len(arms), 0, 3)))
        axis = axes.take(patch, axis=0)
        along = dot(arms, axis)[:, None] * transformed(axis, turns)
        scales = np.exp(self.growth).take(patch, axis=0)
        parts = np.stack([along, turned - along], axis=1) * scales[:, :, None]
        return Jacobians(parts[:, 0] + parts[:, 1], parts)


class Jacobians(NamedTuple):
    """How points move with the unknowns of their nodes."""

    arms: Floats  # (n, 3)
    parts: Floats  # (n, k, 3) the part of each arm that each of the k kinds of growth scales

    def take(self, rows: Ints) -> "Jacobians":
        return Jacobians(self.arms.take(rows, axis=0), self.parts.take(rows, axis=0))

    def rates(self, directions: Floats) -> list[Floats]:
        """6 + k times (n,): how far each end goes in its direction for a shift, turn or growth."""
        (a, b, c), (x, y, z) = (each.T.astype(np.float32, "C") for each in (self.arms, directions))
        growing = [dot(part, directions) for part in self.parts.swapaxes(0, 1)]
        return [x, y, z, b * z - c * y, c * x - a * z, a * y - b * x, *growing]

    def motions(self) -> Floats:
        """(n, 3, 6 + k) the `rates` along all three axes."""
        motions = np.empty((len(self.arms), 3, 6 + self.parts.shape[1]), np.float32)
        motions[:, :, :3] = np.eye(3)
        motions[:, :, 3:6] = (self.arms @ _CROSSING).reshape(-1, 3, 3)
        motions[:, :, 6:] = self.parts.transpose(0, 2, 1)
        return motions
