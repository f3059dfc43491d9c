"""From the chosen candidate to a map of every working vertex."""

import numpy as np

from ..progress import Progress
from .candidates import Candidate, tried
from .descriptors import Descriptors
from .fitting import Fit, fine_fit
from .joints import SUPPLE
from .landmarks import Pins
from .limbs import find_limbs, grafted, rolled
from .plates import Misfit, PlateFitter, Schedule

ROLLS = (2 * np.pi / 3, -2 * np.pi / 3)  # A fit recovers from a sixth of a turn by itself.
AFTER_ROLL = Schedule(steps=4)
FINAL = Schedule(steps=6, stiffness=(1e-3, 5e-4), hinge=SUPPLE, stride=1)


def refine(
    source: Descriptors,
    target: Descriptors,
    pins: Pins,
    plates: PlateFitter,
    start: Candidate,
    progress: Progress,
) -> tuple[Fit, Fit, Misfit]:
    """The fit of the working vertices, that of the plates, and what the plates leave."""
    progress("Untwisting limbs")
    fit, misfit = tried(start, plates)
    limbs = find_limbs(target)
    if limbs:
        starts = (rolled(source, target, fit, limbs, angle) for angle in ROLLS)
        trials = [(fit, misfit), *(plates.fit(each, AFTER_ROLL) for each in starts)]
        for limb in limbs:
            scores = [left.score(limb.patches) for _, left in trials]
            fit = grafted(fit, trials[np.argmin(scores)][0], limb)
    progress("Fitting the surfaces", 0.45)
    fit, misfit = plates.fit(fit, FINAL)
    progress("Fitting the surfaces", 0.75)
    return fine_fit(source, target, fit, pins), fit, misfit
