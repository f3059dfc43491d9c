"""What speaks for or against a fit, measured in one way whatever has made it.

A fit lays a `moving` shape on a `fixed` one, which has `scale` times the size that it has at unit
area. In its pairing, the fixed shape is the source.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, bell, dot, group_means, group_totals, length
from ..geometry.graphs import components_within
from ..registration.descent import FIRST_HOPS, nearest_by_descent, search_coordinates
from ..registration.embedding import moved_vertices
from ..registration.fit import Fit
from ..registration.pairing import Pairing
from ..registration.tears import attached
from ..scans.damage import find_borders
from ..shape.curl import curl
from ..shape.descriptors import Descriptors
from ..shape.preparation import PreparedShape

SAMPLES = slice(None, None, 3)  # Of the working vertices, which are sorted in space.
OFF_SURFACE = 0.025  # A point is half covered at this distance from its partner.
RIM_SHARE = 0.3  # An uncovered region lies past a border if this much of its rim lands on one.


class Side(NamedTuple):
    """For each coarse patch of one shape."""

    shape: Descriptors
    scale: float
    partners: Ints  # Patches of the other shape.
    overlap: Bools  # False past a border of the other shape, where nothing is known.
    uncovered: Floats  # From 0 to 1.
    normal_error: Floats  # One less the cosine.
    curl_error: Floats
    round_trip: Floats  # The distance to its partner's partner.
    tear: Floats  # The farthest that it lands from a neighbor.
    is_detached: Bools  # From the largest piece that maps without a tear.

    @property
    def weights(self) -> Floats:
        """Shares of the overlap's area."""
        areas = self.shape.coarse.areas * (self.overlap + 1e-6)
        return areas / areas.sum()


class Evidence(NamedTuple):
    fixed: Side
    moving: Side
    bending: Floats  # For each patch of the moving shape, its mean turn against its neighbors.


class _Surface(NamedTuple):
    """A shape's working vertices, where the fit has them."""

    prepared: PreparedShape
    sites: Floats
    normals: Floats
    scale: float


def gather_evidence(
    fixed: PreparedShape, moving: PreparedShape, fit: Fit, scale: float = 1
) -> Evidence:
    nodes, (_, points, normals) = moving.descriptors.coarse, moved_vertices(moving.descriptors, fit)
    moved = _Surface(moving, search_coordinates(points, normals), normals, 1)
    fine = fixed.descriptors.fine
    goal = _Surface(
        fixed, search_coordinates(fine.points * scale, fine.normals), fine.normals, scale
    )
    turns = length(np.diff(fit.rotations.reshape(-1, 9)[nodes.edges], axis=1)[:, 0])
    return Evidence(
        _side(goal, moved, fit.pairing.swapped()),
        _side(moved, goal, fit.pairing),
        np.bincount(nodes.edges.ravel(), turns.repeat(2), len(nodes))
        / np.bincount(nodes.edges.ravel(), minlength=len(nodes)).clip(1),
    )


def _side(own: _Surface, other: _Surface, pairing: Pairing) -> Side:
    """`pairing.to_source` leads from `own` to the `other`."""
    shape, opposite = own.prepared.descriptors, other.prepared.descriptors
    patches, partners = shape.coarse, pairing.to_source
    samples = np.union1d(shape.fine.centers[SAMPLES], patches.centers)
    patch, areas = patches.of_vertex[samples], shape.fine.areas[samples]
    start = opposite.coarse.centers[partners[patch]]
    nearest = nearest_by_descent(own.sites[samples], other.sites, opposite.rings, start, FIRST_HOPS)
    is_near = bell(length(other.sites[nearest, :3] - own.sites[samples, :3]), OFF_SURFACE)
    columns = (
        1 - is_near,
        1 - dot(own.normals[samples], other.normals[nearest]),
        find_borders(other.prepared)[nearest],
    )
    means = group_means(patch, np.column_stack(columns), areas, len(patches))
    uncovered, normal_error, on_border = means.T
    trips = own.scale * pairing.round_trips(shape)
    overlap = ~_past_border(shape, (uncovered > 0.5) | (trips > 4 * OFF_SURFACE), on_border > 0)

    edges = patches.edges[overlap[patches.edges].all(axis=1)]
    spans, tear = opposite.distances[tuple(partners[edges.T])], np.zeros(len(patches))
    np.maximum.at(tear, edges.ravel(), other.scale * spans.repeat(2))
    return Side(
        shape,
        own.scale,
        partners,
        overlap,
        uncovered,
        normal_error,
        np.abs(shape.memoized(curl) - opposite.memoized(curl)[partners]),
        trips,
        tear,
        ~attached(shape, opposite, partners),
    )


def _past_border(shape: Descriptors, is_bare: Bools, is_at_border: Bools) -> Bools:
    """The regions of bare patches that begin where the other shape ends."""
    edges, count = shape.coarse.edges, len(shape.coarse)
    if not is_at_border.any():
        return np.zeros(count, bool)
    region = components_within(edges, is_bare)
    rim = edges[is_bare[edges].sum(axis=1) == 1]
    of_rim = region[rim[is_bare[rim]]]
    at_border = group_totals(of_rim, is_at_border[rim].any(axis=1).astype(float), count)
    return is_bare & (at_border > RIM_SHARE * np.bincount(of_rim, minlength=count))[region]
