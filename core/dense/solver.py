"""The default method: candidates, a choice, a fit and a verdict."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..progress import Progress
from ..shape import PreparedShape
from . import overlap
from .candidates import Candidate, find_candidates
from .confidence import TRUSTED, Verdict, judge_fit, judge_projection
from .landmarks import Pins
from .placement import place
from .plates import PlateFitter
from .refinement import refine


@dataclass(frozen=True, eq=False)
class Solution:
    """For each target input vertex: a source input triangle, its weights and a confidence."""

    triangle: Ints
    barycentric: Floats
    verdict: Verdict
    candidate: int = 0
    candidate_count: int = 1


def solve(
    source: PreparedShape,
    target: PreparedShape,
    pins: Pins,
    candidate: int,
    use_placement: bool,
    progress: Progress,
) -> Solution:
    """The map of rank `candidate`. Closest points come first where the meshes overlap."""
    ours, theirs = source.descriptors, target.descriptors
    plates = PlateFitter(ours, theirs, pins)
    candidates = find_candidates(source, target, pins, plates, progress.between(0, 0.55))
    separation = overlap.separation(source, target)
    overlapping = use_placement and _overlapping(source, target, pins, separation, candidates)
    offered = [
        c for c in candidates if not (overlapping and overlap.stays_in_place(source, target, c.fit))
    ]
    count = len(offered) + overlapping
    rank = candidate % count

    if overlapping and rank == 0:
        progress("Finding closest points", 0.6)
        points = overlap.dragged(source, pins, overlap.as_placed(source, target))
        triangle, weights, distances = overlap.project(source, target, points)
        solution = Solution(
            triangle, weights, judge_projection(ours, theirs, separation, distances)
        )
    else:
        chosen = offered[rank - overlapping]
        others = [other for other in candidates if other is not chosen]
        solution = _fitted(source, target, pins, plates, chosen, others, progress.between(0.55, 1))
    return replace(solution, candidate=rank, candidate_count=count)


def coarse_verdict(
    source: PreparedShape, target: PreparedShape, candidates: list[Candidate]
) -> Verdict:
    """On the best of `candidates`, before it is refined."""
    best, *others = candidates
    assert best.misfit is not None  # The best is always among those tried.
    return judge_fit(
        source.descriptors, target.descriptors, best.fit.pairing, best.misfit, best, others
    )


def _overlapping(
    source: PreparedShape,
    target: PreparedShape,
    pins: Pins,
    separation: tuple[Floats, Floats],
    candidates: list[Candidate],
) -> bool:
    """Whether the present placement is the answer, and the landmarks agree."""
    if not overlap.pins_in_place(source, target, pins):
        return False
    if any(overlap.lies_on(distances, overlap.TIGHT) for distances in separation):
        return True
    roughly = any(overlap.lies_on(distances, overlap.LOOSE) for distances in separation)
    return roughly and coarse_verdict(source, target, candidates).confidence < TRUSTED


def _fitted(
    source: PreparedShape,
    target: PreparedShape,
    pins: Pins,
    plates: PlateFitter,
    chosen: Candidate,
    others: list[Candidate],
    progress: Progress,
) -> Solution:
    ours, theirs = source.descriptors, target.descriptors
    fine, coarse, misfit = refine(ours, theirs, pins, plates, chosen, progress.between(0, 0.8))
    verdict = judge_fit(ours, theirs, coarse.pairing, misfit, chosen, others)
    progress("Placing the vertices", 0.8)
    copied = overlap.as_copy(source, target, coarse)
    if copied is None:
        triangle, weights = place(
            source, target, fine.pairing.to_source, fine.points, fine.rotations
        )
    else:
        triangle, weights, _ = overlap.project(
            source, target, overlap.dragged(source, pins, copied)
        )
    return Solution(triangle, weights, at_vertices(target, verdict))


def at_vertices(target: PreparedShape, verdict: Verdict) -> Verdict:
    """The verdict with `local` carried smoothly from the coarse patches to the input vertices."""
    shape = target.descriptors
    local, averaging = verdict.local[shape.coarse.of_vertex], shape.fine.averaging()
    return replace(
        verdict, local=np.clip(target.at_input_vertices(averaging @ (averaging @ local)), 0, 1)
    )
