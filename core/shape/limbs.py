"""Extremities, and the limbs that end in them."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .descriptors import Descriptors

TIP_RADIUS = 0.2  # An extremity is the most remote point within this: a hand, not a finger.
TRUNK_GIRTH = 0.4  # A limb ends where it gets this thick: on a person, a thigh but no arm.
SHORTEST_LIMB, LONGEST_LIMB, END_LENGTH = 0.15, 0.7, 0.3
SECTION = 0.04  # The length over which girth and center line are averaged.


@dataclass(frozen=True, eq=False)
class Limb:
    patches: Ints
    from_tip: Floats  # Each patch's distance.
    length: float


def remoteness(shape: Descriptors) -> Floats:
    """(m,) each coarse patch's mean distance to the rest of the surface."""
    return shape.distances @ shape.coarse.areas


def ball_areas(shape: Descriptors, radius: float) -> Floats:
    """(m,) the log of the area in a soft geodesic ball around each coarse patch.

    It tells a limb from a trunk, and no pose changes it.
    """
    return np.log(_balls(shape, radius).sum(axis=1), dtype=float)


def surroundings(shape: Descriptors, radius: float) -> Floats:
    """(m, m) that averages values over a soft geodesic ball around each coarse patch."""
    balls = _balls(shape, radius)
    return balls / balls.sum(axis=1, keepdims=True)


def _balls(shape: Descriptors, radius: float) -> Floats:
    # Cut off, since numbers near the smallest float are slow to multiply.
    squares = np.minimum(np.square(shape.distances / radius, dtype=np.float32), 36)
    return np.exp(-squares) * shape.coarse.areas.astype(np.float32)


def tips(shape: Descriptors) -> Ints:
    """The coarse patches at the extremities, the most remote first."""
    return shape.memoized(_tips)


def _tips(shape: Descriptors) -> Ints:
    remote = remoteness(shape)
    highest_nearby = np.where(shape.distances < TIP_RADIUS, remote, 0).max(axis=1)
    found = np.flatnonzero((remote == highest_nearby) & (remote >= np.median(remote)))
    return found[np.argsort(-remote[found])]


def find_limbs(shape: Descriptors) -> list[Limb]:
    from_tips = shape.distances[tips(shape)]
    stations = np.arange(SECTION, LONGEST_LIMB, SECTION / 2)
    limbs = []
    for index, from_tip in enumerate(from_tips):
        girths = cross_sections(stations, from_tip) @ shape.coarse.areas
        length = float(stations[girths > TRUNK_GIRTH].min(initial=LONGEST_LIMB))
        patches = np.flatnonzero((from_tip < length) & (from_tips.argmin(axis=0) == index))
        if length > SHORTEST_LIMB:
            limbs.append(Limb(patches, from_tip[patches], length))
    return limbs


def find_ends(shape: Descriptors) -> list[Limb]:
    """The last stretch before each tip, however stout: a head with its neck, or a forearm."""
    from_tips = shape.distances[tips(shape)]
    is_own = (from_tips < END_LENGTH) & (from_tips == from_tips.min(axis=0))
    ends = zip(from_tips, map(np.flatnonzero, is_own), strict=True)
    return [Limb(patches, from_tip[patches], END_LENGTH) for from_tip, patches in ends]


def cross_sections(stations: Floats, along: Floats) -> Floats:
    """(s, m) a bell curve of unit integral around each station."""
    return np.exp(-0.5 * ((along - stations[:, None]) / SECTION) ** 2) / (
        SECTION * (2 * np.pi) ** 0.5
    )
