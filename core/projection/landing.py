"""From a fit to a point on the source's own faces for every input vertex."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, bell
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import best_similarity
from ..geometry.triangles import chunks
from ..parallel import in_parallel, without_threads
from ..regions.region_fit import RegionFit
from ..regions.second_level import fit_regions
from ..registration.final_fit import FinalFit
from ..registration.misfit import Misfit
from ..registration.shape_pair import ShapePair
from ..shape.layers import BASE, BETWEEN, GARMENT, INNERMOST, OUTERMOST
from ..shape.preparation import PreparedShape
from .closest_points import as_copy, place_by_projection
from .counterparts import find_counterparts
from .detail_transfer import Carried, carry_detail
from .placement import Placement

SHEET_WEIGHT = 0.01  # Normals, as a length, keep a point on its own side where limbs touch.
PIECE_WEIGHT = 100.0  # Puts pieces so far apart in the search that none is taken for another.
MANY_VERTICES = 15_000  # With fewer, threads would only wait for the interpreter here.
FOOT_SAMPLES, FOOT_HEIGHT = 2000, 0.15


class Landing(NamedTuple):
    placement: Placement
    regions: list[RegionFit]


def place_by_fit(pair: ShapePair, fit: FinalFit, face_marks: Ints) -> Landing:
    source, target = pair.source, pair.target
    copied = as_copy(source, target, fit.nodes)
    if copied is not None:
        return Landing(place_by_projection(pair, copied)[0], [])
    moved, shape = fit.vertices, target.descriptors
    frames = fit.nodes.stretches(shape.limb_axes)[shape.coarse.of_vertex] @ moved.rotations
    carried = carry_detail(source, target, moved.pairing.to_source, moved.points, frames)
    with without_threads(unless=len(carried.points) > MANY_VERTICES):
        return land_with_regions(pair, fit.nodes.pairing.to_source, carried, face_marks, fit.misfit)


def land_with_regions(
    pair: ShapePair,
    partners: Ints,
    carried: Carried,
    face_marks: Ints,
    misfit: Misfit | None = None,
) -> Landing:
    """With heads and hands fitted again. `partners` has a source patch for each coarse patch."""
    source, target = pair.source, pair.target
    regions = fit_regions(pair, partners, carried.points, face_marks, misfit)
    placement = land(source, target, _moved(carried, regions))
    for vertices, *exact in filter(None, (region.exact for region in regions)):
        placement.triangle[vertices], placement.barycentric[vertices] = exact
    return Landing(placement, regions)


def land(source: PreparedShape, target: PreparedShape, carried: Carried) -> Placement:
    """The closest points, each on its piece's counterpart or else in its own layer."""
    triangle, weights = source.clean.on_input(*_closest(source, target, carried))
    inputs = target.clean.vertex_of_input
    return Placement(triangle[inputs], weights.take(inputs, axis=0))


def _moved(carried: Carried, regions: list[RegionFit]) -> Carried:
    if not regions:
        return carried
    points, overhang, normals, frames = (each.copy() for each in vars(carried).values())
    for region in regions:
        rows, share = region.vertices, region.share[:, None]
        points[rows] = region.points
        normals[rows] += share * (region.normals - normals[rows])
        overhang[rows] *= 1 - share
        frames[rows] += share[..., None] * (region.turn - frames[rows])
    return Carried(points, overhang, normals, frames)


def _closest(source: PreparedShape, target: PreparedShape, carried: Carried) -> tuple[Ints, Floats]:
    """A clean face (m,) and weights (m, 3) for each of the target's clean vertices."""
    clean, layers = source.clean, source.layers
    counterpart, points = find_counterparts(source, target, carried)
    layer = _wanted_layers(target) if len(layers.kinds) > 1 else np.full(len(points), INNERMOST)
    on_ground = target.clean.is_ground & clean.is_ground.any()
    if on_ground.any():
        points = np.where(on_ground[:, None], _carried_by_feet(target, carried), points)
        counterpart[on_ground], layer[on_ground] = -1, -1
    face, weights = np.empty(len(points), np.int64), np.empty_like(points)

    def search(is_wanted: Bools, is_offered: Bools, features: Floats, wanted: Floats) -> None:
        faces = np.flatnonzero(is_offered) if is_offered.any() else np.arange(len(is_offered))
        is_whole, rows = len(faces) == len(is_offered), np.flatnonzero(is_wanted)
        offered = clean.faces if is_whole else clean.faces[faces]
        is_connected = np.ptp(clean.piece[offered[:, 0]]) == 0
        locator = SurfaceLocator(clean.vertices, offered, features)
        locator.ready_to_search(quick=is_connected)

        def place(rows: Ints) -> None:
            found, weights[rows] = locator.closest(points[rows], wanted[rows], quick=is_connected)
            face[rows] = faces[found]

        in_parallel([partial(place, rows[chunk]) for chunk in chunks(len(rows))])

    normals = source.surface.carry(SHEET_WEIGHT * source.descriptors.fine.normals)
    for index, faces in enumerate(layers.faces):
        if (is_wanted := (layer == index) & (counterpart < 0)).any():
            search(is_wanted, faces, normals, SHEET_WEIGHT * carried.normals)
    if on_ground.any():
        search(on_ground, clean.is_ground[clean.faces[:, 0]], normals[:, :0], points[:, :0])
    if (counterpart >= 0).any():
        pieces = PIECE_WEIGHT * clean.piece[:, None], PIECE_WEIGHT * counterpart[:, None]
        search(counterpart >= 0, np.isin(clean.face_piece, counterpart), *pieces)
    return face, weights


def _carried_by_feet(target: PreparedShape, carried: Carried) -> Floats:
    """(m, 3) the target's clean vertices, moved as one with what stands on its ground."""
    clean = target.clean
    body = np.flatnonzero(~clean.is_ground & (clean.piece >= 0))
    body = body[:: 1 + len(body) // FOOT_SAMPLES]
    heights = KDTree(clean.vertices[clean.is_ground]).query(clean.vertices[body], eps=1)[0]
    matrix, shift = best_similarity(
        clean.vertices[body], carried.points[body], bell(heights, FOOT_HEIGHT)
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
