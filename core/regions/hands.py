"""A hand as a thumb and four fingers, with coordinates that no pose changes."""

from functools import partial
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.special import softmax

from ..arrays import Bools, Floats, Ints, bell, dot, group_ranges, length, normalized
from ..linear.dense import product
from ..small_matrices import eigh
from .digits import Digits
from .limb_ends import LimbEnd
from .region import Region

HAND_LENGTH = 2.2  # From the wrist to the farthest tip, in the region's units.
WRIST = 0.35  # The hand goes on behind the thumb's fork, by this share of what is in front.
# In lengths of the longest finger: how far the thumb stands apart at least, the shortest finger,
# and how much the knuckles' heights differ at most.
APART, LIKE_LENGTH, LEVEL = 0.3, 0.45, 0.55
SLENDER = 0.75  # The longest finger, over the row of knuckles.
CROOKED = 1.5  # The way along a row of knuckles, over the distance between its ends.
WIDE = 1.7  # A digit that is this much wider than thick is several fingers.
# For one, two, three or four fingers that are not wide: which each stands for, the index being 1.
FINGERS = {1: [2], 2: [1, 3], 3: [1, 2, 4], 4: [1, 2, 3, 4]}
DETOUR = 0.3  # In hand lengths, off the ways from the cut to the tips.
CUFF, SLEEVE_END = -0.15, 0.45  # In `reach`: just behind the wrist, and short of the knuckles.
THUMB = -0.5
BEYOND_ROOT = 1.7  # In digit lengths. Farther from its tip, a digit says nothing of a point.
FINGER_WEIGHT, ALONG_WEIGHT = 0.2, 0.15  # Of the marks.
FOREARM_IMPORTANCE = 0.1
STATIONS = np.linspace(0.95, 0.15, 6)  # Along a digit, from its root to near its tip.


class Hand(NamedTuple):
    end: LimbEnd
    region: Region  # With the `end`'s vertices, times `scale`.
    scale: float
    reach: Floats  # (n,) 0 at the wrist, 1 at the farthest tip, and negative on the forearm
    under: Ints  # (n,) for a point of a cuff, one of the arm that it hangs from; otherwise itself
    # For "wrist", THUMB and each finger, (k, 3 + marks): points around its center line.
    anchors: dict[str | float, Floats]
    digit_count: int
    leftness: float  # Positive for a left hand, by the side to which its thumb leans.


def is_hand(digits: Digits) -> bool:
    """Long, like fingers on a straight row of knuckles, and a thumb apart.

    A little toe lies behind too, but then the last digit is the longest.
    """
    if len(digits.lengths) < 2:
        return False
    _, *fingers = order = digit_order(digits)
    lengths, roots = digits.lengths[fingers], digits.roots[fingers]
    width = length(roots[-1] - roots[0])
    return bool(
        _apartness(digits, order) > APART * lengths.max()
        and length(np.diff(roots, axis=0)).sum() <= CROOKED * width
        and lengths.max() > SLENDER * width
        and (len(fingers) < 3 or lengths.argmax() < len(fingers) - 1)
        and lengths.min() > LIKE_LENGTH * lengths.max()
        and np.ptp(digits.root_heights[fingers]) < LEVEL * lengths.max()
    )


def as_hand(end: LimbEnd, digits: Digits) -> Hand:
    """With the digit that is most like a thumb as the thumb."""
    order = digit_order(digits)
    heights, fork = digits.heights, digits.root_heights[order[0]]
    span = heights.max() - max(fork - WRIST * (heights.max() - fork), 0)
    # Counted back from the tips, a cuff lies behind the wrist, however far it hangs over the hand.
    tip_heights = (digits.root_heights + digits.lengths)[:, None]
    backward = (tip_heights - digits.along * digits.lengths[:, None]).max(axis=0)
    reach, is_cuff = 1 - (heights.max() - backward) / span, heights - backward > DETOUR * span
    is_cuff &= digits.along.min(axis=0) > BEYOND_ROOT
    # So does a sleeve of its own, even where it cuts into the thumb.
    lowest, highest = group_ranges(end.piece, reach)
    is_sleeve = (lowest < CUFF) & (highest < SLEEVE_END)
    is_cuff |= is_sleeve & (reach > CUFF)
    reach[is_sleeve] = reach[is_sleeve].clip(max=CUFF)
    return _described(end, digits.along[order], reach, is_cuff, HAND_LENGTH / span)


def digit_order(digits: Digits) -> list[int]:
    """The thumb, and then the shortest way through the roots."""
    count = len(digits.lengths)
    orders = np.array(list(permutations(range(count)))).reshape(count, -1, count)
    ways = cdist(digits.roots, digits.roots)[orders[..., :-1], orders[..., 1:]].sum(axis=2)
    from_each = orders[np.arange(count), ways.argmin(axis=1)].tolist()
    return max(from_each, key=partial(_apartness, digits))


def _apartness(digits: Digits, order: list[int]) -> float:
    """How far the first digit lies behind the others, and from its neighbor.

    A bent wrist sets the little finger back as far, but opens no gap. The gap says the more, the
    more fingers there are to show their own spacing.
    """
    middles = (digits.root_heights + digits.lengths / 2)[order]
    gaps = length(np.diff(digits.roots[order], axis=0))
    return middles[1:].mean() - middles[0] + (len(order) - 3) * (gaps[0] - gaps[-1])


def _described(end: LimbEnd, along: Floats, reach: Floats, is_cuff: Bools, scale: float) -> Hand:
    points = end.points * scale
    areas = end.areas * scale**2 * ~is_cuff
    wrist, knuckles = (
        np.average(points, axis=0, weights=areas * weights + 1e-12)
        for weights in (bell(reach - 0.1, 0.05), bell(along[1:] - 1, 0.1).max(axis=0))
    )
    ahead = normalized(knuckles - wrist)
    across = _across(points, areas * bell(along - 0.9, 0.15), ahead)
    numbers = _finger_numbers(points, areas, along, across)
    progress = (1 - along.min(axis=0) / BEYOND_ROOT).clip(0)
    marks = np.column_stack(
        [FINGER_WEIGHT * (numbers - 2) * np.minimum(3 * progress, 1), ALONG_WEIGHT * 2 * progress]
    )
    table, wrist_rings = np.hstack([points, marks]), areas * bell(reach - [[0.1], [0.3]], 0.05)
    anchors: dict[str | float, Floats]
    anchors = {"wrist": _crosses(table, wrist_rings[None], ahead, across)[0]}
    anchors |= _digit_anchors(table, areas, along, numbers, ahead, across)
    bent = np.average(points - knuckles, axis=0, weights=areas * bell(along[0], 0.5))
    importance = ~is_cuff * np.where(reach > 0, 0.5 + progress, FOREARM_IMPORTANCE)
    region = Region(points, end.faces[~is_cuff[end.faces].all(axis=1)], marks, importance)
    under = np.arange(len(points))
    if is_cuff.any():
        keys, own = np.column_stack([points, 3 * HAND_LENGTH * reach]), np.flatnonzero(~is_cuff)
        under[is_cuff] = own[KDTree(keys[own]).query(keys[is_cuff])[1]]
    return Hand(
        end, region, scale, reach, under, anchors, len(along), float(bent @ np.cross(across, ahead))
    )


def _across(points: Floats, rings: Floats, ahead: Floats) -> Floats:
    """From the index to the little finger, by the weights (k, n) of the `rings` at the roots."""
    roots = rings @ points / rings.sum(axis=1)[:, None]
    weights = rings[1:].sum(axis=0)
    offsets = points - weights @ points / weights.sum()
    offsets -= np.outer(offsets @ ahead, ahead)
    widest = eigh((offsets.T * weights) @ offsets)[1][:, 2]
    return widest * np.sign(widest @ (roots[-1] - roots[0 if len(roots) == 2 else 1]))


def _finger_numbers(points: Floats, areas: Floats, along: Floats, across: Floats) -> Floats:
    """(n,) from THUMB to 4. Fingers that are modeled as one block share it by their places."""
    weights = areas * bell(along[1:] - 0.7, 0.15) + 1e-12
    sideways = points @ across
    middles = weights @ sideways / weights.sum(axis=1)
    widths = np.sqrt(dot(weights, (sideways - middles[:, None]) ** 2) / weights.sum(axis=1))
    numbers = np.array(FINGERS[len(widths)], float)[:, None] + 0 * sideways
    if len(widths) < 4 and (len(widths) == 1 or widths.max() > WIDE * widths.min()):
        counts = np.ones(len(widths))
        for _ in range(4 - len(widths)):
            counts[(widths / counts).argmax()] += 1
        halves = (counts[:, None] - 1) / 2
        places = (sideways - middles[:, None]) / widths[:, None] * counts[:, None] / 3.2
        numbers = np.cumsum(counts)[:, None] - halves + places.clip(-halves, halves)
    return dot(softmax(-along / 0.05, axis=0).T, np.vstack([0 * sideways + THUMB, numbers]).T)


def _digit_anchors(
    table: Floats, areas: Floats, along: Floats, numbers: Floats, ahead: Floats, across: Floats
) -> dict[str | float, Floats]:
    """For each digit that has some area, by its number."""
    rows, names = np.flatnonzero(along.min(axis=0) < 1), np.array([THUMB, *FINGERS[4]])
    along, is_own = along[:, rows], np.abs(numbers[rows] - names[:, None]) < 0.5
    is_there = is_own @ areas[rows] > 0.02
    mains = [np.bincount(along[:, own].argmin(axis=0)).argmax() for own in is_own[is_there]]
    rings = bell(along[mains, None] - STATIONS[:, None], 0.07)
    rings *= areas[rows] * is_own[is_there, None]
    crosses = _crosses(table[rows], rings, ahead, across)
    return dict(zip(names[is_there].tolist(), crosses, strict=True))


def _crosses(table: Floats, rings: Floats, ahead: Floats, across: Floats) -> Floats:
    """(k, 4 s, ...) four rows of the `table` around each of the `rings` (k, s, n) of k tubes.

    They run from the root on. Each cross is turned no more than the center line bends, so all
    hands have theirs alike.
    """
    rings = rings / rings.sum(axis=2, keepdims=True)
    centers, before, sideways = product(rings, table), ahead, []
    tangents = normalized(np.gradient(centers[..., :3], axis=1))
    for tangent in tangents.swapaxes(0, 1):
        halfway, before = normalized(before + tangent), tangent
        sideways.append(across := across - 2 * dot(across, halfway)[:, None] * halfway)
    first = np.stack(sideways, axis=1)
    axes = normalized(np.stack([first, np.cross(tangents, first)], axis=2))
    offsets = product(axes, table[:, :3].T) - dot(axes, centers[:, :, None, :3])[..., None]
    arms = np.zeros((*rings.shape[:2], 2, 1, table.shape[1]))
    arms[..., 0, :3] = np.sqrt(2 * dot(rings[:, :, None], offsets**2))[..., None] * axes
    crosses = centers[:, :, None, None] + arms * [[1], [-1]]
    return crosses.reshape(len(rings), 4 * rings.shape[1], table.shape[1])
