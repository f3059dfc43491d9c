"""From the chosen candidate to a map of every working vertex."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..progress import Progress
from .arap_icp import fine_fit
from .deformation_graph import Schedule
from .fit import Fit
from .limb_roll import turned_back, untwisted
from .misfit import Misfit
from .regularizer import SUPPLE
from .retracting import retracted
from .shape_pair import ShapePair


class Schedules(NamedTuple):
    trial: Schedule  # It ranks poor fits too, which longer steps would throw about.
    after_roll: Schedule
    final: tuple[Schedule, ...]


LONG_STEP = 1.6  # A step holds its partners and loads, and so falls short.
# Curvature has turned the limbs by then, and more of it would only follow the creases of a pose.
_POLISH = Schedule(
    steps=3, stiffness=(1e-3, 5e-4), rigidity=SUPPLE, detail_weight=0.008, step_factor=LONG_STEP
)
RIGID = Schedules(
    trial=Schedule(steps=4, stride=4),
    after_roll=Schedule(steps=3, stride=4, step_factor=LONG_STEP),
    final=(replace(_POLISH, steps=2),),
)
# Unlike shapes share no fine curvature, and have further to slide.
_GROWING = Schedule(steps=4, stiffness=(1e-2, 4e-3), stride=4, details=(1, 2), reach=0.02)
GROWING = Schedules(
    trial=replace(_GROWING, steps=5),
    after_roll=replace(_GROWING, steps=3, stiffness=(6e-3, 4e-3), step_factor=LONG_STEP),
    final=(
        replace(_GROWING, steps=6, stiffness=(5e-3, 1e-3), stride=3, step_factor=LONG_STEP),
        replace(_POLISH, details=(0, 1, 2), detail_weight=0.01, reach=_GROWING.reach),
    ),
)
# For one body whose pose stretches it. Rigid nodes have done most of the sliding.
STRETCHING = replace(GROWING.final[0], steps=3), GROWING.final[1]


@dataclass(frozen=True, eq=False)
class FinalFit:
    vertices: Fit  # Of the working vertices.
    nodes: Fit
    misfit: Misfit  # What the nodes leave.


def register_once(pair: ShapePair, fit: Fit, misfit: Misfit | None) -> tuple[Fit, Misfit]:
    """The first registration, unless `fit` has had it already and left `misfit`."""
    return pair.graph_icp.fit(fit, _schedules(fit).trial) if misfit is None else (fit, misfit)


def refine(pair: ShapePair, fit: Fit, misfit: Misfit | None, progress: Progress) -> FinalFit:
    source, target = pair.descriptors
    progress("Untwisting limbs")
    fit, misfit = register_once(pair, fit, misfit)
    after_roll = _schedules(fit).after_roll
    if turned := turned_back(pair, fit, misfit, after_roll):
        fit, misfit = pair.graph_icp.fit(turned, after_roll)
    if turned := untwisted(pair, fit, misfit, after_roll):
        # A limb that was half a turn off is still settling, and rigid nodes get a short last fit.
        fit = pair.graph_icp.fit(turned, RIGID.after_roll)[0] if fit.growth is None else turned
    progress("Fitting the surfaces", 0.45)
    final = _schedules(fit).final
    if fit.growth is None and not misfit.is_close:
        fit, final = replace(fit, growth=np.zeros((len(fit.points), 2))), STRETCHING
    for schedule in final:
        fit, misfit = pair.graph_icp.fit(fit, schedule)
    progress("Fitting the surfaces", 0.75)
    vertices = fine_fit(source, target, fit, pair.pins)
    if fit.growth is not None:
        vertices = retracted(pair, vertices, fit.pairing)
    return FinalFit(vertices, fit, misfit)


def _schedules(fit: Fit) -> Schedules:
    return RIGID if fit.growth is None else GROWING
