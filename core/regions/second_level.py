"""Which parts of the target are fitted again, and to which of the source's."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..parallel import in_parallel
from ..registration.misfit import Misfit
from ..registration.shape_pair import ShapePair
from ..shape.limbs import tips
from ..shape.preparation import PreparedShape
from .digits import MOST_DIGITS, Digits, find_digits
from .face_pairing import fit_faces
from .hand_pairing import fit_hands, unpaired
from .hands import Hand, as_hand, is_hand
from .limb_ends import LOOSE, LimbEnd, cut_out, linked
from .region_fit import RegionFit

MOST, SAME_LIMB = 0.8, 0.3  # This share of a limb's end lands this near the source's tip.
LIMB_END, CLOSE_FIT = 0.12, -2.7  # From the tip; and a `Misfit.score` that no stray finger allows.


class _Examined(NamedTuple):
    end: LimbEnd
    digits: Digits
    hand: Hand | None

    @property
    def digit_count(self) -> int:
        return len(self.digits.lengths)


def fit_regions(
    pair: ShapePair, partners: Ints, points: Floats, face_marks: Ints, misfit: Misfit | None
) -> list[RegionFit]:
    """The body's map has the coarse patches at `partners`, and the clean vertices at `points`.

    A limb whose end has next to no `misfit` is left as it is.
    """
    source, target = pair.descriptors
    landmarks = np.vstack([pair.pins.inputs, face_marks])
    steps: list[Callable[[], RegionFit | None]]
    steps = [partial(fit_faces, pair.source, pair.target, landmarks, points)]
    source_tips = tips(source)
    for tip in tips(target):
        end = np.flatnonzero(target.distances[tip] < LIMB_END)
        # Two hands that are fused have one tip, and half of it belongs elsewhere.
        gaps = np.quantile(source.distances[np.ix_(source_tips, partners[end])], MOST, axis=1)
        if gaps.min() < SAME_LIMB and (misfit is None or misfit.score(end) > CLOSE_FIT):
            steps.append(partial(_limb_end, pair, source_tips[gaps.argmin()], tip, points))
    return list(filter(None, in_parallel(steps)))


def _limb_end(pair: ShapePair, source_tip: int, tip: int, points: Floats) -> RegionFit | None:
    own = pair.target.memoized(_examined, tip)
    theirs = own and pair.source.memoized(_examined, source_tip)
    if not (own and theirs):
        return None
    hand, fewest = own.hand or theirs.hand, min(own.digit_count, theirs.digit_count)
    if own.hand and theirs.hand:
        is_sure = own.digit_count == theirs.digit_count
        return fit_hands(pair, theirs.hand, own.hand, points, is_sure=is_sure)
    if hand and fewest == MOST_DIGITS:  # What lands on a hand is one, however it is clenched.
        fixed, moving = (each.hand or as_hand(each.end, each.digits) for each in (theirs, own))
        return fit_hands(pair, fixed, moving, points, is_sure=False)
    is_lost = hand and hand.digit_count == MOST_DIGITS and fewest >= 3
    return unpaired(hand, own.end, points) if hand and is_lost else None


def _examined(shape: PreparedShape, tip: int) -> _Examined | None:
    """None for a limb without digits."""
    if (end := cut_out(shape, tip)) is None:
        return None
    found = _read(end)
    if not (found.hand and found.digit_count == MOST_DIGITS) and shape.clean.piece.max() > 0:
        found = max(found, _read(linked(end, LOOSE)), key=lambda e: (bool(e.hand), e.digit_count))
    return found if found.digit_count > 1 else None


def _read(end: LimbEnd) -> _Examined:
    digits = find_digits(end)
    return _Examined(end, digits, as_hand(end, digits) if is_hand(digits) else None)
