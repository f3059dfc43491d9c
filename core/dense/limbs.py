"""Extremities, and trying each limb at another roll.

A limb is nearly a tube, so a fit can settle with a forearm rolled and the palm on the back of the
hand. No small step leaves that state; a fresh start a third of a turn away does.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints, normalized
from .deformation import turned
from .descriptors import Descriptors
from .fitting import Fit, closest_pairing
from .pairing import Pairing

TIP_RADIUS = 0.2  # An extremity is the most remote point within this: a hand, not a finger.
TRUNK_GIRTH = 0.4  # A limb ends where it gets this thick: on a person, a thigh but no arm.
SHORTEST_LIMB, LONGEST_LIMB = 0.15, 0.7
SECTION = 0.04  # The length over which girth and center line are averaged.
RAMP = 0.55  # The share of a limb, from its root, over which a roll builds up.
PARTNER_REACH = 0.2  # A rolled patch finds its new partner within this distance of the old one.


@dataclass(frozen=True, eq=False)
class Limb:
    patches: Ints
    from_tip: Floats  # Each patch's distance.
    length: float


def remoteness(shape: Descriptors) -> Floats:
    """(m,) each coarse patch's mean distance to the rest of the surface."""
    return shape.distances @ shape.coarse.areas


def tips(shape: Descriptors) -> Ints:
    """The coarse patches at the extremities, the most remote first."""
    remote = remoteness(shape)
    highest_nearby = np.where(shape.distances < TIP_RADIUS, remote, 0).max(axis=1)
    found = np.flatnonzero((remote == highest_nearby) & (remote >= np.median(remote)))
    return found[np.argsort(-remote[found])]


def find_limbs(shape: Descriptors) -> list[Limb]:
    from_tips = shape.distances[tips(shape)]
    stations = np.arange(SECTION, LONGEST_LIMB, SECTION / 2)
    limbs = []
    for index, from_tip in enumerate(from_tips):
        girths = _sections(stations, from_tip) @ shape.coarse.areas
        length = float(stations[girths > TRUNK_GIRTH].min(initial=LONGEST_LIMB))
        patches = np.flatnonzero((from_tip < length) & (from_tips.argmin(axis=0) == index))
        if length > SHORTEST_LIMB:
            limbs.append(Limb(patches, from_tip[patches], length))
    return limbs


def rolled(
    source: Descriptors, target: Descriptors, fit: Fit, limbs: list[Limb], angle: float
) -> Fit:
    """The fit with each of the target's `limbs` rolled about its center line."""
    points, rotations = fit.points.copy(), fit.rotations.copy()
    for limb in limbs:
        own, along = limb.patches, limb.from_tip
        nearby = _sections(along, along) * target.coarse.areas[own]
        nearby /= nearby.sum(axis=1, keepdims=True)
        centers = nearby @ points[own]
        axes = normalized((nearby * (along - (nearby @ along)[:, None])) @ points[own])
        share = np.clip((1 - along / limb.length) / RAMP, 0, 1)
        rolls = Rotation.from_rotvec(axes * (angle * share)[:, None]).as_matrix()
        points[own] = centers + turned(points[own] - centers, rolls)
        rotations[own] = rotations[own] @ rolls

    normals = turned(target.coarse.normals, rotations)
    too_far = (source.distances[fit.pairing.to_source] > PARTNER_REACH).astype(np.float32)
    return Fit(points, rotations, closest_pairing(source.coarse, points, normals, too_far))


def grafted(fit: Fit, other: Fit, limb: Limb) -> Fit:
    """`fit`, with one limb taken from `other`."""
    taken = np.isin(np.arange(len(fit.points)), limb.patches)
    ours, theirs = fit.pairing, other.pairing
    return Fit(
        np.where(taken[:, None], other.points, fit.points),
        np.where(taken[:, None, None], other.rotations, fit.rotations),
        Pairing(
            np.where(taken, theirs.to_source, ours.to_source),
            np.where(taken[theirs.to_target], theirs.to_target, ours.to_target),
        ),
    )


def _sections(stations: Floats, along: Floats) -> Floats:
    """(s, m) a bell curve of unit integral around each station."""
    return np.exp(-0.5 * ((along - stations[:, None]) / SECTION) ** 2) / (
        SECTION * (2 * np.pi) ** 0.5
    )
