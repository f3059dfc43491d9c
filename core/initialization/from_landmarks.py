"""A guess from the distances to the landmarks."""

from ..registration.shape_pair import ShapePair
from .guess import Guess
from .upsampling import Upsampler


def landmark_guesses(pair: ShapePair) -> list[Guess]:
    return [Guess(Upsampler(pair).prior_pairing(), is_rough=True)] if len(pair.pins) else []
