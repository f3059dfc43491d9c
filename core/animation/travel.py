"""Where a clip takes place: its floor, its start, and whether it stays there."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, length, normalized

# As shares of the leg's length.
NEAR_FLOOR = 0.15  # Feet that keep to a height this near a likely floor show the true one.
FAR_START = 0.5
SWAY = 0.3  # How far the hips of a motion in place may stray.
LEVEL = np.array([1.0, 1, 0])


class Travel(NamedTuple):
    """The clip is moved by `offset` (3,). One in place also loses its `velocity` (3,) per frame."""

    offset: Floats
    start: float
    velocity: Floats | None
    leg: float

    def shifts(self, times: Floats, hips: Floats) -> Floats:
        """(f, 3) for the places (f, 3) of the hips."""
        if self.velocity is None:
            return np.broadcast_to(self.offset, hips.shape)
        strays = (hips + self.offset - np.outer(times - self.start, self.velocity)) * LEVEL
        most = SWAY * self.leg
        kept = normalized(strays) * most * np.tanh(length(strays) / most)[:, None]
        return kept - hips * LEVEL + self.offset * (1 - LEVEL)


def find_travel(
    times: Floats, hips: Floats, leg: float, floor: float, is_placed: bool, in_place: bool
) -> Travel:
    """From the `hips` (f, 3) at some `times`, the first and the last among them.

    It is raised by `floor`. One that `is_placed` beside a character starts where it does.
    """
    is_far = length(hips[0] * LEVEL) > FAR_START * leg
    offset = np.array([0, 0, floor]) - hips[0] * LEVEL * (is_far and (in_place or not is_placed))
    velocity = (hips[-1] - hips[0]) * LEVEL / (np.ptp(times) or 1)
    return Travel(offset, float(times[0]), velocity if in_place else None, leg)


def clip_floor(soles: Floats, likely: list[float], leg: float) -> float:
    """The height of the floor under feet at those heights (f,). They may never touch it."""
    low = float(np.quantile(soles, 0.3))
    below = [height for height in likely if height < low + NEAR_FLOOR * leg]
    return max(below) if below and max(below) < low - NEAR_FLOOR * leg else low
