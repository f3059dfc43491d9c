"""Where a scan cannot be trusted: borders, flat caps, and creases where limbs may be fused."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..arrays import Bools, Floats, Ints, dot, length
from ..geometry.graphs import components_within
from ..geometry.sampling import even_picks
from ..geometry.triangles import used_vertices
from ..linear.dense import product
from ..shape.preparation import PreparedShape

CREASE_ANGLE = 0.7  # By which the normals at the ends of an edge lean toward each other.
TRIED_PLANES = 100
CAP_THICKNESS, CAP_COSINE = 0.004, 0.5
LEAST_CAP, MOST_CAPS = 0.05, 0.35  # Of the area. Two soles are less.


class Spans(NamedTuple):
    """Bounds on distances as they were before the damage. Only a fused join breaks `longest`."""

    shortest: Floats
    longest: Floats


@dataclass(frozen=True, eq=False)
class Damage:
    """For each working vertex."""

    points: Floats
    is_border: Bools  # Caps included.
    is_cap: Bools  # A flat face that closes a cut, as under a bust.
    is_crease: Bools
    region: Ints  # Equal where a way leads that touches no border and no crease.
    clearance: Floats  # The distance to the nearest border.
    graph: sparse.csr_array

    def spans(self, starts: Ints, ends: Ints) -> Spans:
        """(starts, ends) between vertices.

        A shorter way through what is missing must first reach a border from both ends: the
        wormhole criterion of Bracha, Dagès and Kimmel.
        """
        longest = dijkstra(self.graph, indices=starts)[:, ends]
        shortest = np.minimum(longest, self.clearance[starts, None] + self.clearance[ends])
        shortest = np.maximum(shortest, length(self.points[starts, None] - self.points[ends]))
        return Spans(shortest.astype(np.float32), longest.astype(np.float32))


def find_damage(shape: PreparedShape) -> Damage:
    fine = shape.descriptors.fine
    is_border, is_crease = find_borders(shape), np.zeros(len(fine), bool)
    along, turn = (np.diff(each[fine.edges], axis=1)[:, 0] for each in (fine.points, fine.normals))
    is_crease[fine.edges[dot(along, turn) < -CREASE_ANGLE * length(along)]] = True
    graph = fine.graph
    clearance = np.full(len(fine), np.inf)
    if is_border.any():
        clearance = dijkstra(graph, indices=np.flatnonzero(is_border), min_only=True)
    region = components_within(fine.edges, ~(is_border | is_crease))
    return Damage(
        fine.points, is_border, shape.memoized(_caps), is_crease, region, clearance, graph
    )


def find_borders(shape: PreparedShape) -> Bools:
    """For each working vertex, whether it lies on a border or a cap."""
    return shape.memoized(_caps) | used_vertices(shape.surface.border, len(shape.surface.vertices))


def _caps(shape: PreparedShape) -> Bools:
    """Large planes with all of the shape behind them, unless it is built of such."""
    fine = shape.descriptors.fine
    tried = even_picks(fine.areas, TRIED_PLANES)
    normals = fine.normals[tried].astype(np.float32)
    heights = product(normals, fine.points.T.astype(np.float32))
    levels = dot(normals, fine.points[tried])
    is_outermost = heights.max(axis=1) < levels + 2 * CAP_THICKNESS
    planes = np.abs(heights[is_outermost] - levels[is_outermost, None]) < CAP_THICKNESS
    planes &= product(normals[is_outermost], fine.normals.T.astype(np.float32)) > CAP_COSINE
    is_cap = planes[planes @ fine.areas > LEAST_CAP].any(axis=0)
    return is_cap & (fine.areas @ is_cap < MOST_CAPS)
