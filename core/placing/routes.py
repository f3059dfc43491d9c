"""From a choice of map to a point on the source for every vertex: one function for each route."""

from dataclasses import replace

from ..fitting.refinement import refine
from ..fitting.shape_pair import ShapePair
from ..judging.choice import AsScan, AsWhole, AsWorn, InPlace, Route
from ..judging.confidence import judge_final, judge_projection
from ..judging.doubts import at_vertices
from ..judging.stray_landmarks import with_landmarks_checked
from ..judging.worn import judge_worn
from ..progress import Progress
from .coverage import within_borders
from .fingers import with_fingers_paired
from .from_drape import overlay, ride_on_model, ride_on_scan
from .landing import land, place_by_fit
from .placement import Outcome
from .projection import as_placed, place_as_worn, place_by_projection


def follow(pair: ShapePair, route: Route, progress: Progress) -> Outcome:
    match route:
        case AsWorn():
            progress("Finding closest points")
            placement, grip, distances = place_as_worn(pair)
            return Outcome(placement, judge_worn(grip, distances))
        case InPlace():
            progress("Finding closest points")
            return _in_place(pair, route)
        case AsScan():
            return _as_scan(pair, route, progress)
        case AsWhole():
            return _as_whole(pair, route, progress)


def _in_place(pair: ShapePair, route: InPlace) -> Outcome:
    source, target = pair.source, pair.target
    placement, distances = place_by_projection(pair, as_placed(source, target))
    unit = max(shape.clean.size for shape in (source, target))
    source_points, target_points = (
        (
            shape.surface.vertices * (shape.clean.size / shape.surface.scale)
            + shape.clean.center
            - source.clean.center
        )
        / unit
        for shape in (source, target)
    )
    on_source = within_borders(source, source_points, target, target_points)
    on_target = within_borders(target, target_points, source, source_points)
    verdict = judge_projection(target.descriptors, route.gaps, distances, on_target)
    return Outcome(placement, verdict, on_source, on_target)


def _as_scan(pair: ShapePair, route: AsScan, progress: Progress) -> Outcome:
    progress("Fitting the surfaces")
    candidate, verdict = route.findings.taking(route.rank)
    progress("Placing the vertices", 0.5)
    laid, (source, target) = overlay(candidate), pair.descriptors
    if candidate.pair.scan_is_target:
        ride, partners = ride_on_model(laid), laid.on_model
        on_source, on_target = laid.is_model_covered, laid.is_scan_covered
    else:
        ride, partners = ride_on_scan(laid), laid.on_scan
        on_source, on_target = laid.is_scan_covered, laid.is_model_covered
    landed = source.coarse.of_vertex[partners[target.coarse.centers]]
    if not candidate.pair.scan_is_target:
        verdict = replace(verdict, local=verdict.local[landed])
    placement = land(pair.source, pair.target, with_fingers_paired(pair, landed, ride))
    return Outcome(placement, at_vertices(pair.target, verdict), on_source, on_target)


def _as_whole(pair: ShapePair, route: AsWhole, progress: Progress) -> Outcome:
    source, (chosen, *rivals) = pair.source, route.ranked
    fit = refine(pair, chosen.fit, chosen.misfit, progress.between(0, 0.6))
    verdict = judge_final(pair, fit, chosen, rivals)
    verdict = with_landmarks_checked(pair, verdict, progress.between(0.6, 0.75))
    progress("Placing the vertices", 0.75)
    # The whole target has a best guess, but the source may have soles that it lacks.
    on_source = within_borders(source, source.surface.vertices, pair.target, fit.vertices.points)
    return Outcome(place_by_fit(pair, fit), verdict, on_source)
