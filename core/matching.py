"""The default method, stage by stage."""

from dataclasses import replace

from numpy.typing import ArrayLike

from .blas import one_thread
from .fitting.pins import checked_landmarks, pinned
from .fitting.refinement import refine
from .fitting.shape_pair import ShapePair
from .judging.choice import choose_map
from .judging.confidence import judge_final, judge_projection
from .judging.searching import find_candidates
from .judging.stray_landmarks import with_landmarks_checked
from .mesh import Mesh
from .paper.parameters import Settings, require_integer
from .placing.landing import place_by_fit
from .placing.placement import meet_exactly
from .placing.projection import as_placed, place_by_projection
from .progress import Progress, ProgressCallback
from .reporting.assembly import assemble_match
from .reporting.readout import read_eigenfunctions
from .result import Match
from .shape.preparation import PreparedShape, prepared, prepared_pair

MAX_CANDIDATE = 2**31 - 1


@one_thread()
def match(
    source: Mesh | PreparedShape,
    target: Mesh | PreparedShape,
    *,
    landmarks: ArrayLike | None = None,
    progress: ProgressCallback | None = None,
    count: int = Settings.count,
    candidate: int = 0,
    mirrored: bool = False,
) -> Match:
    """Find, for each target vertex, its point on the source.

    Args:
        landmarks: (source vertex, target vertex) pairs. They steer the search and are met exactly.
        progress: Called with the stage and the fraction done. Return False to raise `Cancelled`.
        count: How many eigenfunctions the result reports, from 2 to 30. The map is the same.
        candidate: 0 for the best map, 1 for the runner-up, and so on round `candidate_count`.
        mirrored: Swap left and right, as if the target were seen in a mirror.
    """
    settings, report = Settings(count), Progress(progress)
    require_integer("candidate", candidate, 0, MAX_CANDIDATE)
    source, target = prepared_pair(source, target, report.between(0, 0.4))
    pairs = checked_landmarks(landmarks, len(source.mesh.vertices), len(target.mesh.vertices))
    seen = _in_mirror(target, report.between(0.4, 0.5)) if mirrored else target
    pair = ShapePair(source, seen, pinned(source, seen, pairs))

    candidates = find_candidates(pair, report.between(0.5, 0.75))
    choice = choose_map(pair, candidates, candidate, use_placement=not mirrored)
    if choice.candidate is None:
        report("Finding closest points", 0.8)
        placement, distances = place_by_projection(pair, as_placed(source, target))
        verdict = judge_projection(*pair.descriptors, choice.gaps, distances)
    else:
        fit = refine(
            pair, choice.candidate.fit, choice.candidate.misfit, report.between(0.75, 0.87)
        )
        verdict = judge_final(pair, fit, choice.candidate, choice.rivals)
        verdict = with_landmarks_checked(pair, verdict, report.between(0.87, 0.9))
        report("Placing the vertices", 0.9)
        placement = place_by_fit(pair, fit)
    meet_exactly(source, target, pairs, placement)

    report("Reading off the signs", 0.95)
    functions = read_eigenfunctions(source, target, placement, settings)
    found = assemble_match(source, target, placement, verdict, functions, pairs)
    report("Done", 1)
    return replace(
        found, candidate=choice.rank, candidate_count=choice.count, mirrored=bool(mirrored)
    )


def _in_mirror(shape: PreparedShape, progress: Progress) -> PreparedShape:
    mirror_image = Mesh(shape.mesh.vertices * [-1, 1, 1], shape.mesh.faces[:, ::-1])
    return prepared(mirror_image, "target", progress)
