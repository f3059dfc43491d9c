"""Closest points, for meshes that lie on each other as they stand or as a moved copy."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, length
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import best_similarity
from ..geometry.triangles import face_centers, interpolate
from ..judging.overlap import IN_PLACE
from ..mesh import Mesh
from ..registration.fit import Fit
from ..registration.pins import Pins
from ..registration.shape_pair import ShapePair
from ..shape.preparation import PreparedShape
from ..surface.welding import position_twins
from .placement import Placement
from .wearing import bind

DRAG_RADIUS = 2 * IN_PLACE  # Wide enough that no such landmark folds the map.
DRAGGING = 4  # Landmarks that act on one point.
COPY_RESIDUAL = 0.01  # A fit this close to a rigid motion may be that of a copy.
COPY_STEPS = 8
COPY_SAMPLES = 2000
COPY_DISTANCE = 1e-4  # What single precision leaves of a copy far from the origin.


def place_by_projection(pair: ShapePair, points: Floats) -> tuple[Placement, Floats]:
    """Closest points and their distances, for the target's input `points` in clean coordinates."""
    pulled = pull_to_landmarks(pair.source, pair.pins, points)
    triangle, weights, distances = _project(pair.source, pair.target, pulled)
    return Placement(triangle, weights), distances


def place_as_worn(pair: ShapePair) -> tuple[Placement, Floats, Floats]:
    """Closest points as the meshes stand, the cloth's grip on each, and their distances."""
    source, cloth = pair.source.clean, pair.target.clean
    points = as_placed(pair.source, pair.target)
    placement, distances = place_by_projection(pair, points)
    binding = bind(
        Mesh(source.vertices, source.faces), Mesh(points[cloth.input_vertex], cloth.faces)
    )
    anchors = binding.anchor[cloth.vertex_of_input]
    riders = np.flatnonzero(anchors != cloth.vertex_of_input)
    for values in placement:
        values[riders] = values[cloth.input_vertex[anchors[riders]]]
    binding.grip[cloth.vertex_of_input[pair.pins.target_inputs]] = 1
    return placement, binding.grip[cloth.vertex_of_input], distances


def as_placed(source: PreparedShape, target: PreparedShape) -> Floats:
    """The target's input vertices in the source's clean coordinates."""
    return source.clean.to_clean(target.mesh.vertices)


def as_copy(source: PreparedShape, target: PreparedShape, fit: Fit) -> Floats | None:
    """The same, after the motion that makes the target a copy of the source, if there is one."""
    source_clean, target_clean, patches = source.clean, target.clean, target.descriptors.coarse
    if len(source_clean.vertices) != len(target_clean.vertices):
        return None
    points, goals = patches.points / target.surface.scale, fit.points / source.surface.scale
    matrix, shift = best_similarity(points, goals, patches.areas)
    if patches.areas @ length(points @ matrix + shift - goals) > COPY_RESIDUAL:
        return None
    tree = KDTree(source_clean.vertices, balanced_tree=False)
    samples = target_clean.vertices[:: max(1, len(target_clean.vertices) // COPY_SAMPLES)]
    for _ in range(COPY_STEPS):
        distances, nearest = tree.query(samples @ matrix + shift)
        matrix, shift = best_similarity(
            samples, source_clean.vertices[nearest], np.ones(len(samples))
        )
    if distances.max() > COPY_DISTANCE:
        return None
    return target_clean.to_clean(target.mesh.vertices) @ matrix + shift


def pull_to_landmarks(source: PreparedShape, pins: Pins, points: Floats) -> Floats:
    """The target's `points` (n, 3), with each landmark's surroundings drawn toward its partner."""
    if len(pins) == 0:
        return points
    starts = points[pins.target_inputs]
    offsets = pins.source_points / source.surface.scale - starts
    distances, nearby = KDTree(starts).query(points, k=range(1, min(len(pins), DRAGGING) + 1))
    weights = np.exp(-((distances / DRAG_RADIUS) ** 2))
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)
    return points + np.einsum("nk,nki->ni", weights, offsets[nearby])


def _project(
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
