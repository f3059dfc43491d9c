"""Telling a left hand from a right one, which no turn brings together."""

from collections.abc import Iterator

import numpy as np

from ..fitting.morphing import whole_body_morpher
from ..fitting.pins import Pins
from ..fitting.shape_pair import ShapePair
from ..geometry.rotations import nearest_rotation
from ..guessing.candidate import Candidate
from ..guessing.from_limbs import FEWEST_PAIRS
from ..guessing.tip_pairs import TipPairs, between_tips
from ..guessing.unlike import morph_score
from ..progress import Progress
from ..shape.descriptors import Descriptors
from ..shape.extremities import find_extremities
from ..shape.mirror_image import mirrored_descriptors
from .choice import AsScan, AsWhole, Route
from .confidence import judge_first
from .doubts import MIRRORED
from .scan_signs import Sign
from .searching import find_candidates

SAME_TIP = 0.2  # Two fingertips are farther apart along the surface.
CLEAR_GAIN = 0.035  # In the score of a morph. Chance gives up to 0.02, the other hand 0.05 or more.


def settle_handedness(
    pair: ShapePair, route: Route, progress: Progress
) -> tuple[ShapePair, Route, list[str]]:
    """The pair and its route, in a mirror if that is clearly better, and a note if so."""
    if isinstance(route, AsWhole):
        best = route.ranked[0]
    elif isinstance(route, AsScan) and route.findings.sign <= Sign.FUSED and not pair.pins:
        # Only a broken fit spoke for damage, and the other hand fits as brokenly.
        best = find_candidates(pair, progress.between(0, 0.5))[0]
    else:
        return pair, route, []
    if _fits_better_in_mirror(pair, best):
        mirrored = pair.in_mirror()
        found = find_candidates(mirrored, progress.between(0.5, 1))
        is_better = found[0].is_one_body != best.is_one_body or found[0].score < best.score
        is_better &= isinstance(route, AsWhole) or judge_first(mirrored, found).is_sound
        if is_better and _keeps_tips(pair, best, found[0]):
            return mirrored, AsWhole(found), [MIRRORED]
    return pair, route, []


def _keeps_tips(pair: ShapePair, best: Candidate, other: Candidate) -> bool:
    """Whether both maps pair most tips alike. A mirrored pose can fit better with sides swapped."""
    source, target = pair.descriptors
    found = find_extremities(target)
    is_kept = best.fit.pairing.separation(other.fit.pairing, source)[found.tips] < SAME_TIP
    return bool(np.average(is_kept, weights=found.weights) > 0.5)


def _fits_better_in_mirror(pair: ShapePair, best: Candidate) -> bool:
    """Whether the target fits clearly better in a mirror, with its tips paired as in `best`.

    Keeping the tips makes that an exchange of palm and back. A body with two sides only loses by
    it, whichever leg it has forward.
    """
    if best.is_one_body and best.misfit and best.misfit.is_close:
        return False
    source, target = pair.descriptors
    found = find_extremities(target)
    if len(found.tips) < FEWEST_PAIRS:
        return False
    partners, patches = best.fit.pairing.to_source, target.coarse
    goals = source.coarse.points[partners] - patches.areas @ source.coarse.points[partners]

    def scores(seen: Descriptors) -> Iterator[float]:
        """At first look, and in the end."""
        rotation = nearest_rotation((seen.coarse.points.T * patches.areas) @ goals)
        tips = TipPairs(partners[found.tips], found.tips, found.weights, rotation)
        morpher = whole_body_morpher(source, seen, Pins.none())
        morphs = morpher.begin(between_tips(source, seen, tips))
        yield morph_score(source, seen, morphs)
        yield morph_score(source, seen, morpher.finish(morphs))

    looks = zip(scores(mirrored_descriptors(target)), scores(target), (0, CLEAR_GAIN), strict=True)
    return all(mirrored < own - gain for mirrored, own, gain in looks)
