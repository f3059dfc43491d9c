"""Cheap signs of which of two shapes may be a damaged scan."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, group_totals
from ..geometry.graphs import components
from ..geometry.triangles import edge_lengths
from ..registration.shape_pair import ShapePair
from ..shape.preparation import PreparedShape

# Of the area that borders could span: more than a wrist's in all, and more than a hole's in one.
OPEN, WIDE_OPEN = 0.002, 0.025
OPEN_RATIO = 3.0  # Two heads, both open at the neck, are each other's whole.


class Opening(NamedTuple):
    is_wide: bool
    sides: list[bool]  # For each way that is worth trying, whether the target is the scan.


def find_opening(pair: ShapePair) -> Opening | None:
    source, target = (shape.memoized(_openings) for shape in (pair.source, pair.target))
    less, more = sorted([source, target], key=np.sum)
    usual = OPEN_RATIO * less.sum()
    sides = [True, False] if less.sum() > WIDE_OPEN else [more is target]
    return Opening(more.max() - usual > WIDE_OPEN, sides) if more.sum() - usual > OPEN else None


def sides_joined_at_landmarks(pair: ShapePair) -> list[bool]:
    """For each shape on which alone two landmarks touch, whether it is the target."""
    pins, shapes = pair.pins, pair.descriptors
    on_source = pins.swapped().are_joined_on_target(*shapes[::-1])
    return [True] * pins.are_joined_on_target(*shapes) + [False] * on_source


def _openings(shape: PreparedShape) -> Floats:
    """The areas of discs as long around as the borders."""
    vertices, border = shape.surface.vertices, shape.surface.border
    rim = components(border, len(vertices))[border[:, 0]]
    return group_totals(rim, edge_lengths(vertices, border)) ** 2 / (4 * np.pi)
