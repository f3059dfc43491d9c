"""Whether a shape has two like sides, in any pose: an intrinsic symmetry that exchanges limbs.

A hand has none. Its best map onto its mirror image exchanges palm and back, and keeps the tips.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Ints
from ..progress import SILENT
from ..registration.pairing import Pairing
from ..registration.shape_pair import ShapePair
from ..shape.descriptors import Descriptors
from ..shape.extremities import find_extremities
from ..shape.preparation import PreparedShape
from ..spectral.signatures import wave_kernel_signatures
from .from_moments import functional_maps
from .upsampling import Upsampler

OTHER_TIP = 0.2  # Two fingertips are farther apart along the surface.
EXCHANGED_SHARE = 0.45  # Of the tips. Two fingers that have changed places are no symmetry.


def side_difference(shape: PreparedShape, enough: float = 0) -> float:
    """The mean change of the wave kernel signature under its best side swap; infinite if none.

    That is about 0.05 for a body, and 0.15 for a hand. The search ends once it is below `enough`.
    """
    faceless = replace(shape, head=None)  # Finding the face again would take ten times as long.
    pair, patches = ShapePair(shape, faceless).in_mirror(), shape.descriptors.coarse
    signatures = np.sqrt(wave_kernel_signatures(shape.spectrum, patches.centers))
    upsampler, own = Upsampler(pair), np.arange(len(patches))

    def side_swaps(pairings: Iterable[Pairing]) -> Iterator[Pairing]:
        return (each for each in pairings if exchanges_tips(*pair.descriptors, own, each.to_source))

    def change(swap: Pairing) -> float:
        return float(np.mean(patches.areas @ np.abs(signatures - signatures[swap.to_source])))

    guesses = []
    for guess in side_swaps(map(upsampler.pairing, functional_maps(pair))):
        if (found := change(guess)) < enough:
            return found
        guesses.append(guess)
    return min(map(change, side_swaps(upsampler.refined(guesses, SILENT))), default=np.inf)


def exchanges_tips(source: Descriptors, target: Descriptors, one: Ints, other: Ints) -> bool:
    """Whether two maps (m,) of the target's patches put about half of its tips on other limbs."""
    found = target.memoized(find_extremities)
    is_moved = source.distances[one[found.tips], other[found.tips]] > OTHER_TIP
    return bool(found.weights @ is_moved > EXCHANGED_SHARE * found.weights.sum())
