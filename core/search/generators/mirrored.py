"""A left hand against a right one, which no turn brings together."""

from dataclasses import replace
from functools import partial

from ...initialization.from_limbs import limb_guesses
from ...initialization.self_symmetry import LIKE_SIDES, UNLIKE_SIDES, exchanges_tips, side_swap
from ...initialization.sources import guess_pairings
from ...progress import Progress
from ...registration.shape_pair import ShapePair
from ..hypothesis import Hypothesis
from ..ranking import Ranking
from ..screening import screened
from .isometric import spectral_starts
from .non_isometric import CONTENDERS, CONTENTION, DISTINCT_BEYOND, morphed

# A body with two like sides never needs a mirror, yet fits better in one if its poses are mirrored.
# The penalty for that fades out from `LIKE_SIDES` to `UNLIKE_SIDES`.
SYMMETRY_PENALTY = 4.5


def mirrored(pair: ShapePair, known: Ranking, progress: Progress) -> list[Hypothesis]:
    shapes = pair.source, pair.target
    if any(side_swap(shape).difference < LIKE_SIDES for shape in shapes):
        return []
    least = min(side_swap(shape).difference for shape in shapes)
    penalty = SYMMETRY_PENALTY * max(UNLIKE_SIDES - least, 0) / (UNLIKE_SIDES - LIKE_SIDES)
    seen = pair.in_mirror()

    def in_mirror(each: Hypothesis) -> Hypothesis:
        return replace(each, generator="mirrored", is_mirrored=True, penalty=each.penalty + penalty)

    starts = seen.memoized(spectral_starts, progress=progress.between(0, 0.3))
    starts = starts + guess_pairings(seen, [limb_guesses], progress.between(0.3, 0.4))
    found = morphed(seen, starts, progress.between(0.4, 1))
    if known[0].is_isometry:  # Its limbs are rightly paired, so only palm and back are in doubt.
        partners = known[0].pairing.to_source
        swaps_sides = partial(exchanges_tips, *pair.descriptors, other=partners)
        found = [each for each in found if not swaps_sides(each.pairing.to_source)]
    if not found:
        return []
    return list(map(in_mirror, screened(seen, found, DISTINCT_BEYOND, CONTENDERS, CONTENTION)))
