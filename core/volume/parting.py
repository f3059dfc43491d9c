"""Parting limbs that only touch: a hand on a thigh, two ankles, a tail against a leg."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Ints, length
from ..geometry.graphs import symmetric_graph
from ..geometry.triangles import edge_lengths
from .solid import Solid

STEEP = 8  # With this power of the depth, a long way through flesh beats a short one across skin.
SHORTCUT = 0.14  # As a share of the body's size.


def parted(solid: Solid, core: Ints, deepest: float = np.inf) -> Solid:
    """Without the links between cells that hang from the `core` by quite different ways.

    Those differ in length, or keep to different sides of the plane X = 0. Links that lie more than
    `deepest` cells under the skin stay.
    """
    lengths = np.maximum(edge_lengths(solid.points, solid.links), solid.cell / 10)
    costs = lengths * ((solid.depths / solid.cell)[solid.links] ** -STEEP).mean(axis=1)
    graph = symmetric_graph(solid.links, costs / solid.contacts, len(solid))
    before = dijkstra(graph, indices=core, min_only=True, return_predecessors=True)[1]
    before = np.where(before < 0, np.arange(len(solid)), before)
    steps = length(solid.points - solid.points[before])
    ways, moments = _sums_to_roots(before, np.column_stack([steps, steps * solid.points[:, 0]])).T

    first, second = solid.links.T
    is_shortcut = np.abs(ways[first] - ways[second]) > SHORTCUT * solid.size
    sides = np.where(ways > SHORTCUT * solid.size, moments / (ways + solid.cell), 0)
    sides = np.sign(sides) * (np.abs(sides) > solid.cell)
    is_kept = ~is_shortcut & (sides[first] * sides[second] >= 0)
    is_kept |= solid.depths[solid.links].min(axis=1) > deepest * solid.cell
    return replace(solid, links=solid.links[is_kept], contacts=solid.contacts[is_kept])


def _sums_to_roots(before: Ints, values: Floats) -> Floats:
    """(c, d) the `values` summed along a forest, whose roots come `before` themselves and are 0."""
    while (before[before] != before).any():
        values, before = values + values[before], before[before]
    return values
