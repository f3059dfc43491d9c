"""From a choice of map to a point on the source for every vertex: one function for each route."""

from functools import partial

from ..arrays import Ints
from ..judging.choice import AsWorn, InPlace, Route, Searched
from ..judging.verdict import Verdict, at_vertices, judge_projection
from ..judging.worn import judge_worn
from ..parallel import both
from ..progress import Progress
from ..regions.region_fit import FACE
from ..registration.final_fit import refine
from ..registration.shape_pair import ShapePair
from ..scans.close_up import close_up
from ..scans.one_way_fit import OneWayFit
from ..scans.scan_search import polished
from ..search.hypothesis import Hypothesis
from .closest_points import as_placed, place_as_worn, place_by_projection
from .coverage import within_borders
from .from_one_way import place_one_way
from .landing import offer_layer, place_by_fit
from .placement import Outcome, Placement


def follow(pair: ShapePair, route: Route, face_marks: Ints, progress: Progress) -> Outcome:
    """`face_marks` (k, 2) are the landmarks that the search has not seen."""
    match route:
        case AsWorn():
            progress("Finding closest points")
            placement, grip, distances = place_as_worn(pair)
            return Outcome(placement, judge_worn(grip, distances, route.is_guessed))
        case InPlace():
            progress("Finding closest points")
            return _in_place(pair, route)
        case Searched(seen, hypothesis, verdict):
            verdict = at_vertices(pair.target, verdict)
            if hypothesis.one_way:
                outcome = _one_way(hypothesis.one_way, verdict, face_marks, progress)
            else:
                outcome = _two_way(seen, hypothesis, verdict, face_marks, progress)
            if seen.target is pair.target:
                return outcome
            return outcome._replace(regions=[each.in_mirror() for each in outcome.regions])


def _in_place(pair: ShapePair, route: InPlace) -> Outcome:
    source, target = pair.source, pair.target
    placement, distances = place_by_projection(pair, as_placed(source, target))
    larger = max(source, target, key=lambda shape: shape.unit)
    source_points, target_points = (
        larger.as_working(shape.as_input(shape.surface.vertices)) for shape in (source, target)
    )
    on_source = within_borders(source, source_points, target, target_points)
    on_target = within_borders(target, target_points, source, source_points)
    verdict = judge_projection(target.descriptors, route.gaps, distances, on_target)
    return Outcome(placement, verdict, on_source, on_target)


def _one_way(
    candidate: OneWayFit, verdict: Verdict, face_marks: Ints, progress: Progress
) -> Outcome:
    progress("Fitting the surfaces")
    candidate = polished(candidate)
    outcome = place_one_way(candidate, verdict, face_marks)
    progress("Placing the vertices", 0.3)
    is_head = any(region.name == FACE for region in outcome.regions)
    if is_head or (near := close_up(candidate)) is None:
        return outcome
    triangle, barycentric = place_one_way(near.candidate, verdict, face_marks).placement
    if candidate.pair.scan_is_target:
        return outcome._replace(placement=Placement(near.faces[triangle], barycentric))
    outcome.placement.triangle[near.vertices] = triangle
    outcome.placement.barycentric[near.vertices] = barycentric
    return outcome


def _two_way(
    pair: ShapePair, chosen: Hypothesis, verdict: Verdict, face_marks: Ints, progress: Progress
) -> Outcome:
    source = pair.source
    fit, skin = both(
        partial(refine, pair, chosen.fit, chosen.misfit, progress.between(0, 0.75)),
        partial(offer_layer, source),
    )
    progress("Placing the vertices", 0.75)
    # The whole target has a best guess, but the source may have soles that it lacks.
    on_source = within_borders(source, source.surface.vertices, pair.target, fit.vertices.points)
    placement, regions = place_by_fit(pair, fit, face_marks, skin)
    return Outcome(placement, verdict, on_source, regions=regions)
