"""From the chosen candidate to a map of every working vertex."""

import numpy as np

from ..progress import Progress
from .candidates import Candidate, tried
from .descriptors import Descriptors
from .fitting import Fit, fine_fit
from .landmarks import Pins
from .limbs import find_limbs, grafted, rolled
from .plates import Misfit, PlateFitter

ROLLS = (2 * np.pi / 3, -2 * np.pi / 3)  # A fit recovers from a sixth of a turn by itself.
ROLL_STIFFNESS = np.geomspace(3e-3, 2e-3, 4)
FINAL_STIFFNESS = np.geomspace(2e-3, 7e-4, 6)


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
        trials = [(fit, misfit), *(plates.fit(each, ROLL_STIFFNESS) for each in starts)]
        for limb in limbs:
            scores = [left.score(limb.patches) for _, left in trials]
            fit = grafted(fit, trials[np.argmin(scores)][0], limb)
    progress("Fitting the surfaces", 0.45)
    fit, misfit = plates.fit(fit, FINAL_STIFFNESS)
    progress("Fitting the surfaces", 0.75)
    return fine_fit(source, target, fit, pins), fit, misfit
