"""Meshes that lie on each other, as they stand or as a moved copy. Closest points match them."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, length
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import best_similarity
from ..geometry.triangles import face_centers, interpolate
from ..shape import PreparedShape
from ..surface.welding import position_twins
from .fitting import Fit
from .landmarks import Pins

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
DRAG_RADIUS = 2 * IN_PLACE  # Wide enough that no such landmark folds the map.
DRAGGING = 4  # Landmarks that act on one point.
COPY_RESIDUAL = 0.01  # A fit this close to a rigid motion may be that of a copy.
COPY_STEPS = 8
COPY_SAMPLES = 2000
COPY_DISTANCE = 1e-4  # What single precision leaves of a copy far from the origin.


def separation(source: PreparedShape, target: PreparedShape) -> tuple[Floats, Floats]:
    """The distance of each coarse patch to the other surface: the source's, then the target's."""
    smaller, larger = sorted([source.clean.size, target.clean.size])
    size = min(larger, SMALL_PART_ALLOWANCE * smaller)
    shift = (target.clean.center - source.clean.center) / size
    if max(larger / size, np.abs(shift).max()) > UNRELATED_BEYOND:
        return np.ones(len(source.descriptors.coarse)), np.ones(len(target.descriptors.coarse))
    ours = source.surface.vertices * (source.clean.size / size / source.surface.scale)
    theirs = target.surface.vertices * (target.clean.size / size / target.surface.scale) + shift
    return (
        _distances(ours[source.descriptors.coarse.centers], theirs, target.surface.faces),
        _distances(theirs[target.descriptors.coarse.centers], ours, source.surface.faces),
    )


def lies_on(distances: Floats, limits: tuple[float, float]) -> bool:
    return bool((np.quantile(distances, SHARES) < limits).all())


def stays_in_place(source: PreparedShape, target: PreparedShape, fit: Fit) -> bool:
    """Whether a coarse fit leaves the target about where it stands."""
    patches = target.descriptors.coarse
    return bool(patches.areas @ _travel(source, target, patches.points, fit.points) < IN_PLACE)


def pins_in_place(source: PreparedShape, target: PreparedShape, pins: Pins) -> bool:
    return bool((_travel(source, target, pins.target_points, pins.source_points) < IN_PLACE).all())


def _travel(source: PreparedShape, target: PreparedShape, starts: Floats, ends: Floats) -> Floats:
    """The distances from working points of the target to those of the source, as both stand."""
    placed = starts * (target.clean.size / target.surface.scale) + target.clean.center
    return length(source.clean.to_clean(placed) - ends / source.surface.scale)


def as_placed(source: PreparedShape, target: PreparedShape) -> Floats:
    """The target's input vertices in the source's clean coordinates."""
    return source.clean.to_clean(target.mesh.vertices)


def as_copy(source: PreparedShape, target: PreparedShape, fit: Fit) -> Floats | None:
    """The same, after the motion that makes the target a copy of the source, if there is one."""
    ours, theirs, patches = source.clean, target.clean, target.descriptors.coarse
    if len(ours.vertices) != len(theirs.vertices):
        return None
    points, goals = patches.points / target.surface.scale, fit.points / source.surface.scale
    matrix, shift = best_similarity(points, goals, patches.areas)
    if patches.areas @ length(points @ matrix + shift - goals) > COPY_RESIDUAL:
        return None
    tree = KDTree(ours.vertices, balanced_tree=False)
    samples = theirs.vertices[:: max(1, len(theirs.vertices) // COPY_SAMPLES)]
    for _ in range(COPY_STEPS):
        distances, nearest = tree.query(samples @ matrix + shift)
        matrix, shift = best_similarity(samples, ours.vertices[nearest], np.ones(len(samples)))
    if distances.max() > COPY_DISTANCE:
        return None
    return theirs.to_clean(target.mesh.vertices) @ matrix + shift


def dragged(source: PreparedShape, pins: Pins, points: Floats) -> Floats:
    """The target's `points` (n, 3), with each landmark's surroundings drawn toward its partner."""
    if len(pins) == 0:
        return points
    starts = points[pins.target_inputs]
    offsets = pins.source_points / source.surface.scale - starts
    distances, nearby = KDTree(starts).query(points, k=range(1, min(len(pins), DRAGGING) + 1))
    weights = np.exp(-((distances / DRAG_RADIUS) ** 2))
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)
    return points + np.einsum("nk,nki->ni", weights, offsets[nearby])


def project(
    source: PreparedShape, target: PreparedShape, points: Floats
) -> tuple[Ints, Floats, Floats]:
    """For the target's `points` (n, 3): source input triangles, weights and clean distances."""
    clean, order = source.clean, np.argsort(target.clean.vertex_of_input, kind="stable")
    locator = SurfaceLocator(clean.vertices, clean.faces)
    found = clean.on_input(*locator.closest(points[order]))  # Faster in spatial order.
    back = np.argsort(order)
    triangle, weights = found[0][back], found[1][back]
    vertices, faces = clean.to_clean(source.mesh.vertices), source.mesh.faces
    distances = length(interpolate(vertices, faces[triangle], weights) - points)

    # Where several vertices share a place, as along a seam, each stays on its own face's side.
    shared, own_face = _shared_places(target)
    if len(shared):
        unwelded = SurfaceLocator(vertices, faces)
        beside = unwelded.closest(face_centers(points, target.mesh.faces[own_face]))[0]
        beside, its_weights = unwelded.walk(points[shared], beside)
        gaps = length(interpolate(vertices, faces[beside], its_weights) - points[shared])
        as_close = gaps <= distances[shared] + COPY_DISTANCE / 10
        triangle[shared[as_close]], weights[shared[as_close]] = (
            beside[as_close],
            its_weights[as_close],
        )
        distances[shared[as_close]] = gaps[as_close]
    return triangle, weights, distances


def _shared_places(shape: PreparedShape) -> tuple[Ints, Ints]:
    """The input vertices that were welded or have a twin, and an input face at each."""
    mesh, stand_in = shape.mesh, shape.clean.vertex_of_input
    place = position_twins(shape.clean.vertices)[stand_in]
    own_face = np.full(len(mesh.vertices), -1)
    own_face[mesh.faces] = np.arange(len(mesh.faces))[:, None]
    shared = np.flatnonzero((np.bincount(place)[place] > 1) & (own_face >= 0))
    return shared, own_face[shared]


def _distances(points: Floats, vertices: Floats, faces: Ints) -> Floats:
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    outside = length(points - points.clip(low, high))
    if np.quantile(outside, SHARES[0]) > LOOSE[0]:  # The usual case needs no search.
        return outside
    triangle, weights = SurfaceLocator(vertices, faces).closest(points, quick=True)
    return length(interpolate(vertices, faces[triangle], weights) - points)
