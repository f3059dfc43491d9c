"""The rims of lids and lips, traced column by column in the front view.

Two pixels that are neighbors in the picture and far apart on the skin have an opening between them,
however tightly it is shut.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import grey_closing

from ..arrays import Bools, Floats, Ints, length
from .front_view import DEEPEST, HALF_HEIGHT, HALF_WIDTH, PIXEL, FrontView, SkinPoints, pixels_of

RIM_POINTS = 15
# In head coordinates. A jump counts if it has this share of the greatest, which no crease has.
LEAST_JUMP, FULL_JUMP, JUMP_SHARE = 0.04, 0.25, 0.5
SHUT_JUMP = 0.12
DRIFT = 3  # In rows: how far a rim may stray outward from one column to the next.
MOUTH_FROM, MOUTH_TO, WIDEST_GAPE = 0.4, 2.15, 0.85  # Below the eyes; and between the lips.
INSIDE_DEPTH = 0.2  # What lies this far behind its surroundings is seen through the lips.
DETOUR = 1.2  # The least way around from lip to lip, over the way across.


class Opening(NamedTuple):
    """Each rim has RIM_POINTS, at even steps from the character's right to its left."""

    upper: SkinPoints
    lower: SkinPoints
    pixels: Bools  # (w, h) what is seen through it

    def rims(self, values: Floats) -> Floats:
        """(2, RIM_POINTS, ...) per-vertex `values` along the upper rim and the lower."""
        return np.stack([self.upper.of(values), self.lower.of(values)])


def trace_eye(view: FrontView, center: Floats, radius: float) -> Opening | None:
    column, row = map(int, pixels_of(center))
    lower, upper = max(row - round(radius / PIXEL), 0), row + round(radius / PIXEL)
    eye = _traced(view, view.is_skin, column, lower, upper)
    if eye is None or eye.pixels[column].sum() * PIXEL > LEAST_JUMP:
        return eye
    # Shut lids have an eye behind them. The brow of a statue only overhangs one.
    steps = np.diff([view.geodesics[column, lower:upper], view.positions[column, lower:upper, 2]])
    return eye if (np.abs(steps[0]) - np.abs(steps[1])).max(initial=0) > SHUT_JUMP else None


def trace_mouth(view: FrontView) -> Opening | None:
    """From the place on the midline where the skin makes the greatest detour, or gapes."""
    heights = view.positions[..., 2]
    depths = grey_closing(heights, (1, round(WIDEST_GAPE / PIXEL))) - heights
    is_outer = view.is_skin & (depths < INSIDE_DEPTH)
    rows = np.arange(HALF_HEIGHT - round(MOUTH_TO / PIXEL), HALF_HEIGHT - round(MOUTH_FROM / PIXEL))
    if len(rows := rows[is_outer[HALF_WIDTH, rows]]) < 2:
        return None
    across = length(np.diff(view.positions[HALF_WIDTH, rows], axis=0))
    detours = -np.diff(view.geodesics[HALF_WIDTH, rows]) / (across + 0.1)
    detours += np.maximum.reduceat(depths[HALF_WIDTH, : rows[-1]], rows[:-1]) * (np.diff(rows) > 1)
    best = np.argmax(detours * (across < WIDEST_GAPE))
    return (
        _traced(view, is_outer, HALF_WIDTH, *rows[best : best + 2])
        if detours[best] > DETOUR
        else None
    )


def _traced(
    view: FrontView, is_outer: Bools, column: int, lower: int, upper: int
) -> Opening | None:
    """From a column that crosses it between two rows."""
    if (start := _crossing(view, is_outer, column, lower, upper)) is None:
        return None
    rims = {}
    for step in -1, 1:
        at, rim = column, start
        while 0 < at < 2 * HALF_WIDTH:
            rims[at], at = rim, at + step
            if (found := _crossing(view, is_outer, at, rim[0] - DRIFT, rim[1] + DRIFT)) is None:
                break
            rim = found
    columns = np.array(sorted(rims))
    lowers, uppers = np.array([rims[at] for at in columns]).T
    pixels, rows = np.zeros(view.is_skin.shape, bool), np.arange(view.is_skin.shape[1])
    pixels[columns] = (rows > lowers[:, None]) & (rows < uppers[:, None])
    few = np.rint(np.linspace(0, len(columns) - 1, RIM_POINTS)).astype(np.int64)
    return Opening(view.at(columns[few], uppers[few]), view.at(columns[few], lowers[few]), pixels)


def _crossing(
    view: FrontView, is_outer: Bools, column: int, lower: int, upper: int
) -> tuple[int, int] | None:
    """The rows of the skin below and above the opening, within these.

    Going up, the skin drops away at the lower rim and comes back at the upper. A shut opening has
    one jump only.
    """
    rows = slice(max(lower, 0), upper + 1)
    rises = np.diff(np.where(is_outer[column, rows], view.positions[column, rows, 2], DEEPEST))
    along = np.diff(view.geodesics[column, rows] * is_outer[column, rows])
    jumps = np.maximum(np.abs(rises), np.abs(along))
    drops, returns = (_marked(jumps * is_own) for is_own in (rises < 0, rises >= 0))
    if len(both := rows.start + np.concatenate([drops[:1], returns[-1:]])) == 0:
        return None
    lower, upper = int(both.min()), int(both.max()) + 1
    return (lower, upper) if is_outer[column, lower] & is_outer[column, upper] else None


def _marked(jumps: Floats) -> Ints:
    greatest = min(jumps.max(initial=0), FULL_JUMP)
    return np.flatnonzero(jumps > max(LEAST_JUMP, JUMP_SHARE * greatest))
