"""Shutting an opening as far as the source's key shuts it, with the lids outside the eyeballs."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..anatomy.front_view import photograph, pixels_of
from ..anatomy.head import Head
from ..anatomy.roles import EYEBALLS
from ..arrays import Floats, bell, length

# In head coordinates.
SHUT = 0.02  # Rims that are this near have nothing to close.
ROUNDS = 3
STILL, BOTH_LIDS = 0.002, 0.5
SMOOTHING = 1.5  # In points of a rim, each of which is traced to the nearest pixel only.
OVERLAP = 0.01  # Lids that only met would show a line of the eye from above or below.
CLEARANCE = 0.02
PARTLY, NEARLY = 0.7, 0.9  # A key that closes the greater share of an opening is meant to shut it.


def shut_shares(rims: Floats, moves: Floats) -> Floats:
    """(k,) how much of the gap between `rims` (2, k, 3) their `moves` close, from 0 to 1."""
    gaps, closings = (
        _smooth(rims[0, :, 1] - rims[1, :, 1]),
        _smooth(moves[1, :, 1] - moves[0, :, 1]),
    )
    return np.interp(closings / np.maximum(gaps, SHUT), (0, PARTLY, NEARLY), (0, PARTLY, 1))


def shut(head: Head, name: str, offsets: Floats, shares: Floats) -> Floats:
    """The skin's `offsets` (s, 3), corrected to close these `shares` (k,) of one opening.

    Skin takes the correction as far as it shares the rim's motion, so a blink spares the brow.
    """
    opening, points, side = head.openings[name], head.site.view.points, head.marks[name][:, 0]
    rims, offsets = opening.rims(points), offsets.copy()
    across = np.maximum.accumulate(rims[..., 0].mean(axis=0))
    travel = _smooth(length(opening.rims(offsets))) + STILL
    near = np.flatnonzero(np.abs(side) > 1e-3)
    x, rim = points[near, 0], (side[near] < 0).astype(np.int64)

    def along(values: Floats) -> Floats:
        """From (2, k) on the rims."""
        return np.choose(rim, [np.interp(x, across, each) for each in values])

    follows = np.minimum((length(offsets[near]) + STILL) / along(travel), 1) * np.tanh(
        3 * side[near]
    )
    follows *= bell(np.maximum(across[0] - x, x - across[-1]).clip(0), 0.1)
    excess = shares * (rims[0, :, 1] - rims[1, :, 1]) + OVERLAP * shares**4
    parts = travel / travel.sum(axis=0)
    if name != "mouth":  # An eye that is larger than the source's is closed from both sides.
        parts += BOTH_LIDS * (0.5 - parts)
    for _ in range(ROUNDS):
        upper, lower = opening.rims(offsets)[..., 1]
        errors = _smooth((lower - upper - excess) * np.minimum(2 * shares, 1))
        offsets[near, 1] += follows * along(errors * parts)
    return offsets


def _smooth(values: Floats) -> Floats:
    return gaussian_filter1d(values, SMOOTHING, mode="nearest")


class Eyeballs:
    """Their fronts, which the lids must not sink into."""

    def __init__(self, head: Head) -> None:
        faces = head.mesh.faces[np.isin(head.roles[head.mesh.faces[:, 0]], EYEBALLS)]
        self._heights, view = photograph(head.points, faces).height, head.site.view
        side, inside = head.lid_marks.T
        self._lids = np.flatnonzero((np.abs(side) > 0.02) & (inside < 0.5))
        self._points, self._neighbors = (
            view.points[self._lids],
            view.graph[self._lids][:, self._lids].sign(),
        )
        self._least = np.minimum(self._clearances(self._points), CLEARANCE)

    def cleared(self, offsets: Floats) -> Floats:
        """The skin's `offsets` (s, 3), with each lid as far out as it was, or just clear."""
        lacking = self._least - self._clearances(self._points + offsets[self._lids])
        lacking, offsets = lacking.clip(0, length(offsets[self._lids])), offsets.copy()
        degrees = self._neighbors.sum(axis=1).clip(1)
        for _ in range(ROUNDS):
            lacking = np.maximum(lacking, self._neighbors @ lacking / degrees)
        offsets[self._lids, 2] += lacking
        return offsets

    def _clearances(self, points: Floats) -> Floats:
        return np.minimum(points[:, 2] - self._heights[pixels_of(points)], 1)
