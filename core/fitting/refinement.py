"""From the chosen candidate to a map of every working vertex."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..progress import Progress
from ..shape.limbs import find_limbs
from .elastic import fine_fit
from .fit import Fit
from .hinges import SUPPLE
from .misfit import Misfit
from .plates import PlateFitter, Schedule
from .retracting import retracted
from .rolling import grafted, rolled
from .shape_pair import ShapePair

ROLLS = (2 * np.pi / 3, -2 * np.pi / 3)  # A fit recovers from a sixth of a turn by itself.


class Schedules(NamedTuple):
    trial: Schedule  # It ranks poor fits too, which longer steps would throw about.
    after_roll: Schedule
    final: tuple[Schedule, ...]


# Curvature has turned the limbs by then, and more of it would only follow the creases of a pose.
_POLISH = Schedule(steps=3, stiffness=(1e-3, 5e-4), hinge=SUPPLE, detail_weight=0.008)
RIGID = Schedules(
    trial=Schedule(steps=4, stride=4, step_factor=1),
    after_roll=Schedule(steps=4, stride=4),
    final=(_POLISH,),
)
# Unlike shapes share no fine curvature, and have further to slide.
_GROWING = Schedule(steps=4, stiffness=(1e-2, 4e-3), stride=4, details=(1, 2), reach=0.02)
GROWING = Schedules(
    trial=replace(_GROWING, steps=5, step_factor=1),
    after_roll=replace(_GROWING, stiffness=(6e-3, 4e-3)),
    final=(
        replace(_GROWING, steps=6, stiffness=(5e-3, 1e-3), stride=3),
        replace(_POLISH, details=(0, 1, 2), detail_weight=0.01, reach=_GROWING.reach),
    ),
)


@dataclass(frozen=True, eq=False)
class FinalFit:
    vertices: Fit  # Of the working vertices.
    plates: Fit
    misfit: Misfit  # What the plates leave.


def fit_plates_once(pair: ShapePair, fit: Fit, misfit: Misfit | None) -> tuple[Fit, Misfit]:
    """The first plate fit, unless `fit` has had it already and left `misfit`."""
    return pair.plates.fit(fit, _schedules(fit).trial) if misfit is None else (fit, misfit)


def refine(pair: ShapePair, fit: Fit, misfit: Misfit | None, progress: Progress) -> FinalFit:
    source, target = pair.descriptors
    progress("Untwisting limbs")
    fit, misfit = fit_plates_once(pair, fit, misfit)
    fit = _untwisted(pair, fit, misfit)
    progress("Fitting the surfaces", 0.45)
    for schedule in _schedules(fit).final:
        fit, misfit = pair.plates.fit(fit, schedule)
    progress("Fitting the surfaces", 0.75)
    vertices = fine_fit(source, target, fit, pair.pins)
    if fit.growth is not None:
        vertices = retracted(pair, vertices, fit.pairing)
    return FinalFit(vertices, fit, misfit)


def _untwisted(pair: ShapePair, fit: Fit, misfit: Misfit) -> Fit:
    """With each limb at its best roll. No score tells beforehand: a rolled arm can fit well."""
    source, target = pair.descriptors
    limbs = find_limbs(target)
    if not limbs:
        return fit
    starts = [rolled(source, target, fit, limbs, angle) for angle in ROLLS]
    on_limbs = np.concatenate([limb.patches for limb in limbs])
    fitter = PlateFitter(source, target, pair.pins, np.isin(np.arange(len(fit.points)), on_limbs))
    trials = [(fit, misfit), *(fitter.fit(each, _schedules(fit).after_roll) for each in starts)]
    winners = [np.argmin([left.score(limb.patches) for _, left in trials]) for limb in limbs]
    for limb, winner in zip(limbs, winners, strict=True):
        fit = grafted(fit, trials[winner][0], limb)
    # A limb that was half a turn off is still settling, and the last fit of rigid plates is short.
    return pair.plates.fit(fit, RIGID.after_roll)[0] if any(winners) and fit.growth is None else fit


def _schedules(fit: Fit) -> Schedules:
    return RIGID if fit.growth is None else GROWING
