"""Which parts of two surfaces have a counterpart on the other."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, group_totals
from ..geometry.graphs import components_within
from ..geometry.triangles import used_vertices
from ..judging.verdict import OFF_SURFACE
from ..scans.overlay import PAST_BORDER
from ..shape.patches import Patches
from ..shape.preparation import PreparedShape

SPECK = 0.004  # Of the area. Across a smaller gap, such as an eye, the rim is a good guess.


def within_borders(
    shape: PreparedShape, points: Floats, other: PreparedShape, others: Floats
) -> Bools | None:
    """Those of the working vertices of `shape` that do not lie past a border of the `other`.

    `points` and `others` are where the two sets of working vertices lie, at about unit area.
    """
    is_border = used_vertices(other.surface.border, len(others))
    if not is_border.any():
        return None
    gaps, nearest = KDTree(others, balanced_tree=False).query(points)
    fine, is_past = shape.descriptors.fine, is_border[nearest] & (gaps > PAST_BORDER)
    return despeckled(fine, ~regions_with(fine, is_past | (gaps > OFF_SURFACE), is_past))


def regions_with(fine: Patches, is_inside: Bools, is_marked: Bools) -> Bools:
    """Those connected regions of `is_inside` that have a marked vertex."""
    region = components_within(fine.edges, is_inside)
    return np.isin(region, region[is_marked])


def despeckled(fine: Patches, is_covered: Bools) -> Bools:
    """With a smooth outline, and without small gaps."""
    is_covered = fine.blurred(is_covered.astype(float), 1) > 0.5
    gap = components_within(fine.edges, ~is_covered)
    return is_covered | (group_totals(gap, fine.areas)[gap] < SPECK)


def at_inputs(shape: PreparedShape, is_covered: Bools | None, other: PreparedShape) -> Bools | None:
    """For the input vertices. A floor or a stand has a counterpart only in another."""
    is_ground, inputs = shape.clean.is_ground, shape.clean.vertex_of_input
    if is_covered is None and not is_ground.any():
        return None
    on_body = True if is_covered is None else is_covered[shape.surface.nearest_vertex()]
    found = np.where(is_ground, other.clean.is_ground.any(), on_body)[inputs]
    return None if found.all() else found
