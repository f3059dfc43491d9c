"""Where a clip takes place: its floor, its start, and whether it stays there."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, length, normalized
from ..rigging.bones import about_pivots, affine, swings
from .body_points import Body
from .reference import Reference

# As shares of the leg's length.
NEAR_FLOOR = 0.15  # Feet that keep to a height this near a likely floor show the true one.
FAR_START = 0.5
SWAY = 0.3  # How far the hips of a motion in place may stray.
LONG_WAY = 3  # Over which a tilt of the floor shows.

TILT = 0.015  # A steeper floor is a ramp.
ASIDE, STEADY = np.radians(45), 0.8  # A heading that is turned ahead, and how much it agrees.
LEVEL = np.array([1.0, 1, 0])


class Travel(NamedTuple):
    """The clip gets a `turn` (4, 4), and is moved by `offset` (3,). One in place also loses its
    `velocity` (3,) per frame."""

    turn: Floats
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
    body: Body, reference: Reference, times: Floats, poses: Floats, in_place: bool
) -> Travel:
    """From the body's `poses` (f, s, 4, 4) at some `times`, the first and the last among them."""
    # A clip that was made for a whole character has its floor and its start.
    anatomy, is_placed = reference.anatomy, body.has_skin and reference.is_modeled
    leg, floor = body.leg_length, body.floor
    turn: Floats = np.eye(4)
    if in_place and not is_placed:
        turn = _turn_ahead(normalized(poses[:, anatomy.root, 0, :3]))
    if body.legs and not is_placed:
        turn = _leveling(body.tree.middle(anatomy.anchors, poses), body.soles(poses), leg) @ turn
        floor = _floor(body.soles(poses @ turn), [floor, reference.frame[3, 2]], leg)
    hips = body.tree.middle(anatomy.anchors, poses @ turn)
    is_far = length(hips[0] * LEVEL) > FAR_START * leg
    offset = np.array([0, 0, body.floor - floor])
    offset -= hips[0] * LEVEL * (is_far and (in_place or not is_placed))
    velocity = (hips[-1] - hips[0]) * LEVEL / (np.ptp(times) or 1)
    return Travel(turn, offset, float(times[0]), velocity if in_place else None, leg)


def _turn_ahead(lefts: Floats) -> Floats:
    """(4, 4) A captured actor walks in any direction of the studio."""
    left = lefts.mean(axis=0) * LEVEL
    if length(left) < STEADY or abs(np.arctan2(left[1], left[0])) < ASIDE:
        return np.eye(4)
    x, y, _ = normalized(left)
    return affine(np.array([[x, -y, 0], [y, x, 0], [0, 0, 1]]), np.zeros(3))


def _leveling(hips: Floats, soles: Floats, leg: float) -> Floats:
    """(4, 4) about the start. A studio's floor is calibrated with a slight tilt."""
    ways, start = (hips - hips.mean(axis=0))[:, :2], hips[0] * LEVEL
    slope = np.linalg.solve(ways.T @ ways + leg**2 * np.eye(2), ways.T @ soles)
    if length(slope) > TILT or np.ptp(ways, axis=0).max() < LONG_WAY * leg:
        return np.eye(4)
    tilt = swings(normalized(np.array([[*-slope, 1]])), np.eye(3)[2:])[0]
    return about_pivots(tilt, start)


def _floor(soles: Floats, likely: list[float], leg: float) -> float:
    """The height of the floor under feet at those heights (f,). They may never touch it."""
    low = float(np.quantile(soles, 0.3))
    below = [height for height in likely if height < low + NEAR_FLOOR * leg]
    return max(below) if below and max(below) < low - NEAR_FLOOR * leg else low
