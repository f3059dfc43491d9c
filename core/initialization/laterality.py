"""How far each patch is from the midline, where a body has two like sides.

No pose or build moves a tail or a jaw off that line, or a leg or an ear onto it.
"""

import numpy as np

from ..arrays import Floats
from ..registration.shape_pair import ShapePair
from ..registration.tears import mended
from ..shape.preparation import PreparedShape
from .self_symmetry import UNLIKE_SIDES, side_swap

HALF_LATERAL = 0.1  # Farther out, the distance tells only how long a limb is.
# Each long limb has a low eigenvalue. With the sixth below this, as on an ant, a side swap often
# leaves a pair of legs where they are.
CROWDED = 22.0


def lateralities(pair: ShapePair) -> tuple[Floats, Floats]:
    """(m,) from 0 to 1 for the source's coarse patches and the target's; 0 unless both have it."""
    source, target = shapes = pair.source, pair.target
    if all(map(_has_midline, shapes)):
        return source.memoized(_laterality), target.memoized(_laterality)
    return np.zeros(len(source.descriptors.coarse)), np.zeros(len(target.descriptors.coarse))


def _has_midline(shape: PreparedShape) -> bool:
    return shape.spectrum.eigenvalues[5] > CROWDED and side_swap(shape).difference < UNLIKE_SIDES


def _laterality(shape: PreparedShape) -> Floats:
    own = shape.descriptors
    twins, patches = mended(side_swap(shape).pairing, own, own), np.arange(len(own.coarse))
    across = own.distances[patches, twins.to_source] + own.distances[patches, twins.to_target]
    from_midline = own.coarse.blurred(across / 4, 1)
    return from_midline / (from_midline + HALF_LATERAL)
