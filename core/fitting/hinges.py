"""The soft joints between neighboring plates.

A joint resists like a spring up to a point, and then like friction. So bones stay rigid, and the
deformation gathers at elbows and knees.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, dot
from ..geometry.rotations import transformed
from ..shape.patches import Patches
from .deformation import edge_weights

GIVING_STRETCH = 0.05


@dataclass(frozen=True)
class Hinge:
    bending: float  # The stiffness against a turn of one radian, beside that against stretching.
    giving_angle: float


FIRM = Hinge(bending=0.5, giving_angle=0.2)  # Keeps a limb from twisting while it finds its place.
SUPPLE = Hinge(bending=0.1, giving_angle=0.05)  # Lets skin stretch where it bends.


class Joints:
    """Plates have moved to `centers` (m, 3) and turned by `rotations` (m, 3, 3)."""

    def __init__(self, plates: Patches) -> None:
        self._plates, self._weights = plates, edge_weights(plates)
        self._halves = np.diff(plates.points[plates.edges], axis=1)[:, 0] / 2
        self._squared_spans = np.maximum(4 * dot(self._halves, self._halves), 1e-8)

    def equations(
        self, centers: Floats, rotations: Floats, stiffness: float, hinge: Hinge
    ) -> Floats:
        """(e, 12, 13) normal equations for the shifts and turns of both plates at each joint."""
        arms, opening, turn, load = self._state(centers, rotations, hinge)
        rows = np.zeros((len(opening), 6, 13), np.float32)
        rows[:, :, :6], rows[:, :, 6:12] = np.eye(6), -np.eye(6)
        rows[:, :3, 3:6] = np.cross(arms[0][:, None], np.eye(3))
        rows[:, :3, 9:12] = np.cross(np.eye(3), arms[1][:, None])
        rows[:, :3, 12], rows[:, 3:, 12] = opening, turn
        weights = stiffness * self._weights / load
        rows[:, :3] *= np.sqrt(2 * weights)[:, None, None]
        rows[:, 3:] *= np.sqrt(hinge.bending * weights * self._squared_spans)[:, None, None]
        return np.ascontiguousarray(rows[:, :, :12].transpose(0, 2, 1)) @ rows

    def strain(self, centers: Floats, rotations: Floats) -> Floats:
        """(m,) around each plate, in units of what makes a firm joint give."""
        energy = (
            (self._state(centers, rotations, FIRM)[3] - 1) * self._weights * self._squared_spans
        )
        return np.bincount(self._plates.edges.ravel(), energy.repeat(2) / 2) / self._plates.areas

    def _state(
        self, centers: Floats, rotations: Floats, hinge: Hinge
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Both plates' arms to each joint (2, e, 3), its opening, its turn and its load."""
        first, second = self._plates.edges.T
        first_turns, second_turns = rotations[first], rotations[second]
        arms = np.stack(
            [transformed(self._halves, first_turns), transformed(-self._halves, second_turns)]
        )
        opening = centers[second] + arms[1] - centers[first] - arms[0]
        turn = np.cross(first_turns, second_turns).sum(axis=1) / 2
        stretched = dot(opening, opening) / self._squared_spans / GIVING_STRETCH**2
        bent = (
            np.maximum(3 - np.einsum("eij,eij->e", first_turns, second_turns), 0)
            / hinge.giving_angle**2
        )
        return arms, opening, turn, np.sqrt(1 + stretched + bent)
