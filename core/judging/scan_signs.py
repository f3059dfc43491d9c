"""Cheap signs that one of two shapes is a damaged scan. Pairs without any are spared the search."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..arrays import group_totals
from ..fitting.misfit import Misfit
from ..fitting.shape_pair import ShapePair
from ..geometry.graphs import components
from ..geometry.triangles import edge_lengths
from ..shape.limbs import remoteness
from ..shape.preparation import PreparedShape

# Of the area that the borders could span: more than a wrist's, and more than a few small holes'.
OPEN, WIDE_OPEN = 0.002, 0.025
OPEN_RATIO = 3.0  # Two heads, both open at the neck, are each other's whole.
# Fused limbs leave this share of a fit as good as between poses, and its confidence this low.
INTACT_SHARE, INTACT_SCORE, BROKEN = 0.1, -2.2, 0.15


class Sign(IntEnum):
    NONE = 0
    FUSED = 1
    JOINED = 2  # By the word of two landmarks.
    OPEN = 3
    WIDE_OPEN = 4


class Suspicion(NamedTuple):
    sign: Sign
    sides: list[bool]  # For each way that is worth trying, whether the target is the scan.


def suspect_open(pair: ShapePair) -> Suspicion | None:
    source, target = _opening(pair.source), _opening(pair.target)
    excess = max(source, target) - OPEN_RATIO * min(source, target)
    sign = Sign.WIDE_OPEN if excess > WIDE_OPEN else Sign.OPEN
    sides = [True, False] if min(source, target) > WIDE_OPEN else [target > source]
    return Suspicion(sign, sides) if excess > OPEN else None


def suspect_joined(pair: ShapePair) -> Suspicion | None:
    """From the landmarks alone."""
    if pair.pins.are_joined_on_target(*pair.descriptors):
        return Suspicion(Sign.JOINED, [True])
    if pair.pins.swapped().are_joined_on_target(*pair.descriptors[::-1]):
        return Suspicion(Sign.JOINED, [False])
    return None


def suspect_fused(pair: ShapePair, misfit: Misfit, confidence: float) -> Suspicion:
    """From the landmarks, and from what the best fit as one body has left."""
    if joined := suspect_joined(pair):
        return joined
    intact = np.quantile(misfit.local_scores(pair.target.descriptors.coarse), INTACT_SHARE)
    sign = Sign.FUSED if intact < INTACT_SCORE and confidence < BROKEN else Sign.NONE
    # A join can only shorten distances.
    source_span, target_span = (each.coarse.areas @ remoteness(each) for each in pair.descriptors)
    return Suspicion(sign, [bool(target_span < source_span)])


def _opening(shape: PreparedShape) -> float:
    """The area of discs as long around as the borders."""
    vertices, border = shape.surface.vertices, shape.surface.border
    rim = components(border, len(vertices))[border[:, 0]]
    return float((group_totals(rim, edge_lengths(vertices, border)) ** 2).sum() / (4 * np.pi))
