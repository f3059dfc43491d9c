"""Every source of guesses, and the starts that come of them."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from ..progress import Progress
from ..registration.pairing import SAME_BELOW, Pairing, distinct
from ..registration.shape_pair import ShapePair
from ..registration.tears import mended
from .from_landmarks import landmark_guesses
from .from_limbs import limb_guesses
from .from_moments import moment_guesses
from .from_placement import placement_guesses
from .from_stance import stance_guesses
from .guess import Guess
from .upsampling import Upsampler

Source: TypeAlias = Callable[[ShapePair], list[Guess]]

FIRST_SOURCES: tuple[Source, ...] = (moment_guesses, landmark_guesses, placement_guesses)
# These are asked when the first ones give no clear answer.
FURTHER_SOURCES: tuple[Source, ...] = (limb_guesses, stance_guesses)
UPSAMPLED_STARTS = 6  # Between unlike shapes the right guess can be fourth after upsampling.


def guess_pairings(pair: ShapePair, sources: Sequence[Source], progress: Progress) -> list[Pairing]:
    """Pairings that are worth a fit."""
    if not sources:
        return []
    progress("Guessing")
    guesses = [guess for ask in sources for guess in ask(pair)]
    rough = [guess.pairing for guess in guesses if guess.is_rough]
    upsampled = Upsampler(pair).refined(rough, progress.between(0.2, 1))
    whole = [mended(pairing, *pair.descriptors) for pairing in upsampled]
    kept = distinct(whole, *pair.descriptors, SAME_BELOW)[:UPSAMPLED_STARTS]
    return [whole[index] for index in kept] + [g.pairing for g in guesses if not g.is_rough]
