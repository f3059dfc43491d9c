"""From a fit to a point on the source's own faces for every input vertex."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, bell
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import best_similarity
from ..geometry.triangles import chunks, used_vertices
from ..parallel import in_parallel
from ..regions.region_fit import RegionFit
from ..regions.second_level import fit_regions
from ..registration.final_fit import FinalFit
from ..registration.misfit import Misfit
from ..registration.shape_pair import ShapePair
from ..shape.layers import BASE, BETWEEN, GARMENT, INNERMOST, OUTERMOST
from ..shape.preparation import PreparedShape
from ..surface.cleaning import CleanMesh
from .closest_points import as_copy, place_by_projection
from .counterparts import find_counterparts
from .detail_transfer import Carried, carry_detail
from .placement import Placement

SHEET_WEIGHT = 0.01  # Normals, as a length, keep a point on its own side where limbs touch.
PIECE_WEIGHT = 100.0  # Puts pieces so far apart in the search that none is taken for another.
FOOT_SAMPLES, FOOT_HEIGHT = 2000, 0.15


class Landing(NamedTuple):
    placement: Placement
    regions: list[RegionFit]


class Offer(NamedTuple):
    """Some of the source's clean faces, to land on."""

    faces: Ints
    locator: SurfaceLocator
    is_connected: bool


def offer_layer(source: PreparedShape, layer: int = INNERMOST) -> Offer:
    """Nearly every map needs the innermost, the `skin` below, so it can be made beforehand."""
    normals = source.surface.carry(SHEET_WEIGHT * source.descriptors.fine.normals)
    return _offer(source.clean, source.layers.faces[layer], normals)


def place_by_fit(pair: ShapePair, fit: FinalFit, face_marks: Ints, skin: Offer) -> Landing:
    source, target = pair.source, pair.target
    copied = as_copy(source, target, fit.nodes)
    if copied is not None:
        return Landing(place_by_projection(pair, copied)[0], [])
    moved, shape = fit.vertices, target.descriptors
    frames = fit.nodes.stretches(shape.limb_axes)[shape.coarse.of_vertex] @ moved.rotations
    carried = carry_detail(source, target, moved.pairing.to_source, moved.points, frames)
    partners = fit.nodes.pairing.to_source
    return land_with_regions(pair, partners, carried, face_marks, skin, fit.misfit)


def land_with_regions(
    pair: ShapePair,
    partners: Ints,
    carried: Carried,
    face_marks: Ints,
    skin: Offer,
    misfit: Misfit | None = None,
) -> Landing:
    """With heads and hands fitted again. `partners` has a source patch for each coarse patch."""
    source, target = pair.source, pair.target
    regions = fit_regions(pair, partners, carried.points, face_marks, misfit)
    exact = [region.exact for region in regions if region.exact]
    is_open = np.ones(len(target.mesh.vertices), bool)
    for placed in exact:
        is_open[placed.vertices] = False
    placement = _land(source, target, _moved(carried, regions), skin, is_open)
    for vertices, *point in exact:
        placement.triangle[vertices], placement.barycentric[vertices] = point
    return Landing(placement, regions)


def land(source: PreparedShape, target: PreparedShape, carried: Carried) -> Placement:
    """The closest points, each on its piece's counterpart or else in its own layer."""
    is_open = np.ones(len(target.mesh.vertices), bool)
    return _land(source, target, carried, offer_layer(source), is_open)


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


def _land(
    source: PreparedShape, target: PreparedShape, carried: Carried, skin: Offer, is_open: Bools
) -> Placement:
    """Only the input vertices that are open (n,) are placed."""
    inputs = target.clean.vertex_of_input
    clean, (counterpart, points) = source.clean, find_counterparts(source, target, carried)
    is_layered = len(source.layers.kinds) > 1
    layer = _wanted_layers(target) if is_layered else np.full(len(points), INNERMOST)
    on_ground = target.clean.is_ground & clean.is_ground.any()
    if on_ground.any():
        points = np.where(on_ground[:, None], _carried_by_feet(target, carried), points)
        counterpart[on_ground], layer[on_ground] = -1, -1
    face, weights = np.zeros(len(points), np.int64), np.zeros_like(points)
    is_left = used_vertices(inputs[is_open], len(points))

    def search(is_wanted: Bools, offer: Callable[[], Offer], features: Floats) -> None:
        if len(rows := np.flatnonzero(is_wanted & is_left)) == 0:
            return
        faces, locator, quick = offer()

        def place(rows: Ints) -> None:
            found, weights[rows] = locator.closest(points[rows], features[rows], quick=quick)
            face[rows] = faces[found]

        in_parallel([partial(place, rows[chunk]) for chunk in chunks(len(rows))])

    normals = SHEET_WEIGHT * carried.normals
    for index in range(len(source.layers.faces)):
        offer = (lambda: skin) if index == INNERMOST else partial(offer_layer, source, index)
        search((layer == index) & (counterpart < 0), offer, normals)
    if on_ground.any():
        ground = partial(_offer, clean, clean.is_ground[clean.faces[:, 0]], clean.vertices[:, :0])
        search(on_ground, ground, points[:, :0])
    if (counterpart >= 0).any():
        is_twin = np.isin(clean.face_piece, counterpart)
        twins = partial(_offer, clean, is_twin, PIECE_WEIGHT * clean.piece[:, None])
        search(counterpart >= 0, twins, PIECE_WEIGHT * counterpart[:, None])
    triangle, weights = clean.on_input(face, weights)
    return Placement(triangle[inputs], weights.take(inputs, axis=0))


def _offer(clean: CleanMesh, is_offered: Bools, features: Floats) -> Offer:
    """Of all faces, if none is offered (g,)."""
    faces = np.flatnonzero(is_offered) if is_offered.any() else np.arange(len(is_offered))
    offered = clean.faces if len(faces) == len(is_offered) else clean.faces[faces]
    is_connected = bool(np.ptp(clean.piece[offered[:, 0]]) == 0)
    locator = SurfaceLocator(clean.vertices, offered, features)
    locator.ready_to_search(quick=is_connected)
    return Offer(faces, locator, is_connected)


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
