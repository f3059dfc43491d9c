"""What a source of guesses returns."""

from dataclasses import dataclass

from ..registration.pairing import Pairing


@dataclass(frozen=True, eq=False)
class Guess:
    pairing: Pairing
    is_rough: bool  # Right only at the scale of the whole body, so it is upsampled before any fit.
