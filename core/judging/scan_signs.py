"""Cheap signs that one of two shapes is a damaged scan. Pairs without any are spared the search."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, group_totals
from ..fitting.misfit import Misfit
from ..fitting.shape_pair import ShapePair
from ..geometry.graphs import components
from ..geometry.triangles import edge_lengths
from ..shape.limbs import remoteness
from ..shape.preparation import PreparedShape

# Of the area that borders could span: more than a wrist's in all, and more than a hole's in one.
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
    source, target = _openings(pair.source), _openings(pair.target)
    less, more = sorted([source, target], key=np.sum)
    usual = OPEN_RATIO * less.sum()
    sign = Sign.WIDE_OPEN if more.max(initial=0) - usual > WIDE_OPEN else Sign.OPEN
    sides = [True, False] if less.sum() > WIDE_OPEN else [more is target]
    return Suspicion(sign, sides) if more.sum() - usual > OPEN else None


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


def _openings(shape: PreparedShape) -> Floats:
    """The areas of discs as long around as the borders."""
    vertices, border = shape.surface.vertices, shape.surface.border
    rim = components(border, len(vertices))[border[:, 0]]
    return group_totals(rim, edge_lengths(vertices, border)) ** 2 / (4 * np.pi)
