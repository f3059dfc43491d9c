"""Whether two meshes lie on each other as they stand."""

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Floats, Ints, length
from ..geometry.closest import SurfaceLocator
from ..geometry.triangles import edge_lengths, interpolate
from ..registration.pins import Pins
from ..search.hypothesis import Hypothesis
from ..shape.preparation import PreparedShape

# Distances are in units of the larger mesh's size, but at most this many times the smaller one's:
# a speck is near the surface without lying on it.
SMALL_PART_ALLOWANCE = 3.0
# One surface lies on the other if these shares of it are within these distances. The second is
# what a moved hand fails.
SHARES = (0.9, 0.995)
TIGHT = (0.005, 0.02)
LOOSE = (0.015, 0.04)  # Enough when the search has found nothing that it trusts.
UNRELATED_BEYOND = 100.0  # Meshes this far apart, or this large, need no closer look.
IN_PLACE = 0.04  # A fit or a landmark that moves a point less agrees with the placement.
UNDER_CLOTH = 0.15  # The same for a landmark on a garment.
SKIN_MISFIT = -1.8  # What a one-way fit fits better is no garment, but the body in a like pose.


def surface_gaps(source: PreparedShape, target: PreparedShape) -> tuple[Floats, Floats]:
    """The distance of each coarse patch to the other surface: the source's, then the target's.

    Where a surface is clearly off the other, they are only lower bounds.
    """
    smaller, larger = sorted([source.clean.size, target.clean.size])
    size = min(larger, SMALL_PART_ALLOWANCE * smaller)
    shift = (target.clean.center - source.clean.center) / size
    if max(larger / size, np.abs(shift).max()) > UNRELATED_BEYOND:
        return np.ones(len(source.descriptors.coarse)), np.ones(len(target.descriptors.coarse))
    source_points = source.surface.vertices * (source.clean.size / size / source.surface.scale)
    target_points = (
        target.surface.vertices * (target.clean.size / size / target.surface.scale) + shift
    )
    on_source, source_radius = _centers_and_radius(source, source_points)
    on_target, target_radius = _centers_and_radius(target, target_points)
    apart = cdist(on_source, on_target)
    bounds = apart.min(axis=1) - target_radius, apart.min(axis=0) - source_radius
    if not any(lies_on(each, LOOSE) for each in bounds):  # The usual case needs no search.
        return bounds
    return (
        _distances(on_source, target_points, target.surface.faces),
        _distances(on_target, source_points, source.surface.faces),
    )


def lies_on(distances: Floats, limits: tuple[float, float]) -> bool:
    return bool((np.quantile(distances, SHARES) < limits).all())


def stays_in_place(found: Hypothesis) -> bool:
    """Whether it says what the placement does."""
    if found.one_way is None:
        patches = found.target.descriptors.coarse
        travel = _travel(found.source, found.target, patches.points, found.fit.points)
        return not found.is_mirrored and bool(patches.areas @ travel < IN_PLACE)
    pair, icp = found.one_way.pair, found.one_way.icp
    partners = pair.model.surface.vertices[found.one_way.registration.partners]
    travel = icp.shares @ _travel(pair.model, pair.scan, icp.points, partners)
    return bool(travel < (LOOSE[0] if found.one_way.misfit < SKIN_MISFIT else UNDER_CLOTH))


def pins_in_place(
    source: PreparedShape, target: PreparedShape, pins: Pins, limit: float = IN_PLACE
) -> bool:
    return bool((_travel(source, target, pins.target_points, pins.source_points) < limit).all())


def _travel(source: PreparedShape, target: PreparedShape, starts: Floats, ends: Floats) -> Floats:
    """The distances from working points of the target to those of the source, as both stand."""
    return length(source.clean.to_clean(target.as_input(starts)) - ends / source.surface.scale)


def _centers_and_radius(shape: PreparedShape, vertices: Floats) -> tuple[Floats, float]:
    """Of its coarse patches, where the working `vertices` are. No face reaches farther from all."""
    patches = shape.descriptors.coarse
    centers, longest = vertices[patches.centers], edge_lengths(vertices, shape.surface.edges).max()
    return centers, float(length(vertices - centers[patches.of_vertex]).max() + longest)


def _distances(points: Floats, vertices: Floats, faces: Ints) -> Floats:
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    outside = length(points - points.clip(low, high))
    if np.quantile(outside, SHARES[0]) > LOOSE[0]:
        return outside
    triangle, weights = SurfaceLocator(vertices, faces).closest(points, quick=True)
    return length(interpolate(vertices, faces[triangle], weights) - points)
