"""From a fit to a point on the source's own faces for every input vertex."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, bell
from ..fitting.refinement import FinalFit
from ..fitting.shape_pair import ShapePair
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import best_similarity
from ..shape.layers import BASE, BETWEEN, GARMENT, INNERMOST, OUTERMOST
from ..shape.preparation import PreparedShape
from .counterparts import find_counterparts
from .crevices import uncross
from .fingers import with_fingers_paired
from .placement import Placement
from .projection import as_copy, place_by_projection
from .riding import Ride, ride_along

SHEET_WEIGHT = 0.01  # Normals, as a length, keep a point on its own side where limbs touch.
PIECE_WEIGHT = 100.0  # Puts pieces so far apart in the search that none is taken for another.
FOOT_SAMPLES, FOOT_HEIGHT = 2000, 0.15


def place_by_fit(pair: ShapePair, fit: FinalFit) -> Placement:
    source, target = pair.source, pair.target
    copied = as_copy(source, target, fit.plates)
    if copied is not None:
        return place_by_projection(pair, copied)[0]
    moved, shape = fit.vertices, target.descriptors
    frames = fit.plates.stretches(shape.limb_axes)[shape.coarse.of_vertex] @ moved.rotations
    ride = ride_along(source, target, moved.pairing.to_source, moved.points, frames)
    return land(source, target, with_fingers_paired(pair, fit.plates.pairing.to_source, ride))


def land(source: PreparedShape, target: PreparedShape, ride: Ride) -> Placement:
    """The closest points, each on its piece's counterpart or else in its own layer."""
    clean, layers = source.clean, source.layers
    counterpart, points = find_counterparts(source, target, ride)
    layer = _wanted_layers(target) if len(layers.kinds) > 1 else np.full(len(points), INNERMOST)
    normals = SHEET_WEIGHT * source.surface.carry(source.descriptors.fine.normals)
    on_ground = target.clean.is_ground & clean.is_ground.any()
    if on_ground.any():
        points = np.where(on_ground[:, None], _carried_by_feet(target, ride), points)
        counterpart[on_ground], layer[on_ground] = -1, -1
    searches = [
        ((layer == index) & (counterpart < 0), faces, normals, SHEET_WEIGHT * ride.normals)
        for index, faces in enumerate(layers.faces)
    ]
    searches.append((on_ground, clean.is_ground[clean.faces[:, 0]], 0 * normals, 0 * ride.normals))
    pieces = PIECE_WEIGHT * clean.piece[:, None], PIECE_WEIGHT * counterpart[:, None]
    searches.append((counterpart >= 0, np.isin(clean.face_piece, counterpart), *pieces))

    face, weights = np.empty(len(points), np.int64), np.empty_like(points)
    for rows, allowed, features, wanted in searches:
        if rows.any():
            faces = np.flatnonzero(allowed) if allowed.any() else np.arange(len(allowed))
            locator = SurfaceLocator(clean.vertices, clean.faces[faces], features)
            is_connected = np.ptp(clean.face_piece[faces]) == 0
            found, weights[rows] = locator.closest(points[rows], wanted[rows], quick=is_connected)
            face[rows] = faces[found]
    uncross(source, target, ride, face, weights)
    triangle, weights = clean.on_input(face, weights)
    inputs = target.clean.vertex_of_input
    return Placement(triangle[inputs], weights.take(inputs, axis=0))


def _carried_by_feet(target: PreparedShape, ride: Ride) -> Floats:
    """(m, 3) the target's clean vertices, moved as one with what stands on its ground."""
    clean = target.clean
    body = np.flatnonzero(~clean.is_ground & (clean.piece >= 0))
    body = body[:: 1 + len(body) // FOOT_SAMPLES]
    heights = KDTree(clean.vertices[clean.is_ground]).query(clean.vertices[body], eps=1)[0]
    matrix, shift = best_similarity(
        clean.vertices[body], ride.points[body], bell(heights, FOOT_HEIGHT)
    )
    return clean.vertices @ matrix + shift


def _wanted_layers(target: PreparedShape) -> Ints:
    """(m,) the layer of the source that each clean vertex reads: skin from skin, and so on."""
    kind, is_covered = (
        target.layers.kinds[np.maximum(target.clean.piece, 0)],
        target.layers.is_covered,
    )
    layer = np.where(is_covered, np.where(kind == GARMENT, BETWEEN, INNERMOST), OUTERMOST)
    return np.where(kind == BASE, INNERMOST, layer)
