"""Whether a shape has two like sides, in any pose: an intrinsic symmetry that exchanges limbs.

A hand has none. Its best map onto its mirror image exchanges palm and back, and keeps the tips.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..progress import SILENT
from ..registration.pairing import Pairing
from ..registration.shape_pair import ShapePair
from ..registration.tears import tearing
from ..shape.descriptors import Descriptors
from ..shape.extremities import find_extremities
from ..shape.preparation import PreparedShape
from ..spectral.signatures import wave_kernel_signatures
from .from_moments import functional_maps
from .upsampling import Upsampler

OTHER_TIP = 0.2  # Two fingertips are farther apart along the surface.
EXCHANGED_SHARE = 0.45  # Of the tips. Two fingers that have changed places are no symmetry.
# Of a side swap's `difference`, which is about 0.05 for a body, and 0.15 for a hand.
LIKE_SIDES, UNLIKE_SIDES = 0.085, 0.13
# A swap that parts neighbors by less than this factor has no seam. A hand's seldom does so well,
# so its difference counts less: it is rather a body whose sides differ a little.
SEAMLESS = 1.45


class SideSwap(NamedTuple):
    pairing: Pairing  # Of a shape's coarse patches with their twins on the other side.
    difference: float  # Mostly the mean change of the wave kernel signature. Infinite if no swap.


def side_swap(shape: PreparedShape) -> SideSwap:
    """The first that shows like sides, or else the best."""
    return shape.memoized(_side_swap)


def _side_swap(shape: PreparedShape) -> SideSwap:
    faceless = replace(shape, head=None)  # Finding the face again would take ten times as long.
    pair, patches = ShapePair(shape, faceless).in_mirror(), shape.descriptors.coarse
    signatures = np.sqrt(wave_kernel_signatures(shape.spectrum, patches.centers))
    upsampler, own = Upsampler(pair), np.arange(len(patches))

    least_tearing = tearing(Pairing(own, own), *pair.descriptors)

    def swaps(pairings: Iterable[Pairing]) -> Iterator[SideSwap]:
        for each in pairings:
            if exchanges_tips(*pair.descriptors, own, each.to_source):
                change = np.mean(patches.areas @ np.abs(signatures - signatures[each.to_source]))
                roughness = np.exp(tearing(each, *pair.descriptors) - least_tearing)
                yield SideSwap(each, float(change * min(roughness / SEAMLESS, 1) ** 3))

    guesses = []
    for guess in swaps(map(upsampler.pairing, functional_maps(pair))):
        if guess.difference < LIKE_SIDES:
            return guess
        guesses.append(guess.pairing)
    refined = swaps(upsampler.refined(guesses, SILENT))
    return min(refined, key=attrgetter("difference"), default=SideSwap(Pairing(own, own), np.inf))


def exchanges_tips(source: Descriptors, target: Descriptors, one: Ints, other: Ints) -> bool:
    """Whether two maps (m,) of the target's patches put about half of its tips on other limbs."""
    found = target.memoized(find_extremities)
    is_moved = source.distances[one[found.tips], other[found.tips]] > OTHER_TIP
    return bool(found.weights @ is_moved > EXCHANGED_SHARE * found.weights.sum())
