"""From a one-way fit to the target's places on the source, whichever of them is the scan."""

import numpy as np

from ..arrays import Ints, shortened
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import transformed
from ..geometry.triangles import heaviest_corner, interpolate
from ..judging.verdict import Verdict
from ..registration.shape_pair import ShapePair
from ..scans.one_way_fit import OneWayFit
from ..scans.overlay import FARTHEST_FROM_SCAN, Overlay, overlay
from ..small_matrices import pinv
from .coverage import despeckled, regions_with
from .detail_transfer import FARTHEST_DETAIL, Carried, carry_detail
from .landing import land_with_regions, offer_layer
from .placement import Outcome


def place_one_way(candidate: OneWayFit, verdict: Verdict, face_marks: Ints) -> Outcome:
    laid, scans = overlay(candidate), candidate.pair
    model, scan = scans.descriptors
    on_model = despeckled(model.fine, laid.is_model_covered)
    on_scan = despeckled(scan.fine, laid.is_scan_covered)
    if scans.scan_is_target:
        pair, carried = (
            ShapePair(scans.model, scans.scan, scans.pins.swapped()),
            _carried_to_model(laid),
        )
        partners = model.coarse.of_vertex[laid.on_model[scan.coarse.centers]]
        covered = on_model, on_scan
    else:
        pair, carried = ShapePair(scans.scan, scans.model, scans.pins), _carried_to_scan(laid)
        partners = scan.coarse.of_vertex[laid.on_scan[model.coarse.centers]]
        # What a join hides, such as an armpit, is better guessed from its rim than left bare.
        is_cut_off = ~on_model & (scans.damage.clearance[laid.on_scan] < FARTHEST_FROM_SCAN)
        covered = on_scan, ~regions_with(model.fine, ~on_model, is_cut_off)
    skin = offer_layer(pair.source)
    placement, regions = land_with_regions(pair, partners, carried, face_marks, skin)
    return Outcome(placement, verdict, *covered, regions)


def _carried_to_scan(laid: Overlay) -> Carried:
    """For the model as the target. What the scan lacks goes to the nearest that it has."""
    pair, scale = laid.candidate.pair, laid.candidate.registration.scale
    partners = pair.scan.surface.vertices[laid.on_scan]
    moved = partners + shortened(laid.points / scale - partners, FARTHEST_FROM_SCAN / scale)
    return carry_detail(pair.scan, pair.model, laid.on_scan, moved, laid.frames / scale)


def _carried_to_model(laid: Overlay) -> Carried:
    """For the scan as the target. Each vertex goes alone, since neighbors part at a fused join."""
    model, scan = laid.candidate.pair.model, laid.candidate.pair.scan
    scale, surface = laid.candidate.registration.scale, model.surface
    anchors = scan.surface.carry(scan.surface.vertices) * scale
    locator = SurfaceLocator(laid.points, surface.faces)
    start = locator.face_at(laid.on_model[scan.surface.nearest_vertex()])
    triangle, weights = locator.walk(anchors, start)
    corners = surface.faces[triangle]
    table = np.hstack([surface.vertices, model.descriptors.fine.normals])
    landed = interpolate(table, corners, weights)
    frames = pinv(laid.frames)[heaviest_corner(corners, weights)] * scale
    detail = transformed(scan.clean.vertices * scan.surface.scale - anchors / scale, frames)
    near = shortened(detail, FARTHEST_DETAIL)
    points = (landed[:, :3] + near) / surface.scale
    return Carried(points, (detail - near) / surface.scale, landed[:, 3:], frames)
