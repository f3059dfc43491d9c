"""From the chosen candidate to a map of every working vertex."""

from dataclasses import dataclass

import numpy as np

from ..progress import Progress
from ..shape.limbs import find_limbs
from .elastic import Fit, fine_fit
from .hinges import SUPPLE
from .plates import Misfit, Schedule
from .rolling import grafted, rolled
from .shape_pair import ShapePair

TRIAL = Schedule(steps=5)
ROLLS = (2 * np.pi / 3, -2 * np.pi / 3)  # A fit recovers from a sixth of a turn by itself.
AFTER_ROLL = Schedule(steps=4)
FINAL = Schedule(steps=6, stiffness=(1e-3, 5e-4), hinge=SUPPLE, stride=1)


@dataclass(frozen=True, eq=False)
class FinalFit:
    vertices: Fit  # Of the working vertices.
    plates: Fit
    misfit: Misfit  # What the plates leave.


def fit_plates_once(pair: ShapePair, fit: Fit, misfit: Misfit | None) -> tuple[Fit, Misfit]:
    """The first plate fit, unless `fit` has had it already and left `misfit`."""
    return pair.plates.fit(fit, TRIAL) if misfit is None else (fit, misfit)


def refine(pair: ShapePair, fit: Fit, misfit: Misfit | None, progress: Progress) -> FinalFit:
    source, target = pair.descriptors
    progress("Untwisting limbs")
    fit, misfit = fit_plates_once(pair, fit, misfit)
    limbs = find_limbs(target)
    if limbs:
        starts = (rolled(source, target, fit, limbs, angle) for angle in ROLLS)
        trials = [(fit, misfit), *(pair.plates.fit(each, AFTER_ROLL) for each in starts)]
        for limb in limbs:
            scores = [left.score(limb.patches) for _, left in trials]
            fit = grafted(fit, trials[np.argmin(scores)][0], limb)
    progress("Fitting the surfaces", 0.45)
    fit, misfit = pair.plates.fit(fit, FINAL)
    progress("Fitting the surfaces", 0.75)
    return FinalFit(fine_fit(source, target, fit, pair.pins), fit, misfit)
