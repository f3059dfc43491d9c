"""From a mesh to the plan that it has, and how sure that is."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from ..arrays import bell
from ..plans.chains import Chains
from ..plans.plan import Plan
from ..plans.two_legs import BIPED
from ..surface.cleaning import CleanMesh
from .figure import Figure
from .members import members_of
from .readings import Reading, lying_misfit, ranked_readings
from .rig_markers import Markers, marked_facing, marked_left
from .shaping import Shaping

MISFIT = 2.5  # A reading that misses its plan by this much is as likely wrong as right.
# The leads over other limbs, and over facing the other way, below which doubt sets in.
LIMB_LEAD, FACING_LEAD = 0.3, 0.8
LYING_LEAD = 0.8  # By this lead, a person who lies is as likely as the best reading.
TIE = 0.7  # The doubt when there is no lead.


class Doubt(StrEnum):
    PLAN = auto()
    LIMBS = auto()
    FACING = auto()
    LYING = auto()


@dataclass(frozen=True, eq=False)
class ReadBody:
    """The `figure` faces -Y. `doubts` are from 0 to 1, and there are none if markers settled it."""

    figure: Figure
    reading: Reading
    markers: Markers
    doubts: dict[Doubt, float]

    @property
    def confidence(self) -> float:
        return float(np.prod([1 - doubt for doubt in self.doubts.values()]))

    def chains(self) -> Chains:
        members = members_of(self.figure, self.reading, self.markers)
        return Shaping(self.figure, self.reading.plan, members, self.markers).chains()


def read_body(mesh: CleanMesh, plans: Sequence[Plan], markers: Markers) -> ReadBody:
    """As the likeliest of the `plans`. The `markers` are in the mesh's space, and for the first."""
    figure = Figure.of(mesh, marked_left(markers))
    facing = marked_facing(figure, plans[0], _in_space_of(figure, markers))
    best, *rivals = ranked_readings(figure, plans, (facing,) if facing else (1, -1))

    def tie(others: list[Reading], lead: float) -> float:
        return TIE * float(np.exp((best.cost - others[0].cost) / lead)) if others else 0.0

    doubts = {
        Doubt.PLAN: 1 - float(bell(best.misfit, MISFIT)),
        Doubt.LIMBS: tie([each for each in rivals if each.roles != best.roles], LIMB_LEAD),
        Doubt.FACING: tie([each for each in rivals if each.facing != best.facing], FACING_LEAD),
    }
    if not best.plan.is_upright:  # Files with Y up are common, and such a person is like a lizard.
        lead = best.cost - lying_misfit(figure, BIPED)
        doubts[Doubt.LYING] = 1 - float(bell(max(lead, 0), LYING_LEAD))
    if best.facing < 0:
        figure = figure.turned_around()
        best = ranked_readings(figure, [best.plan], (1,))[0]
    return ReadBody(figure, best, _in_space_of(figure, markers), {} if markers else doubts)


def _in_space_of(figure: Figure, markers: Markers) -> Markers:
    return {name: figure.from_world(np.asarray(place, float)) for name, place in markers.items()}
