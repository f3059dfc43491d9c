"""The default method, stage by stage."""

from dataclasses import replace

from numpy.typing import ArrayLike

from .arrays import Ints
from .blas import one_thread
from .fitting.pins import checked_landmarks, pinned
from .fitting.refinement import refine
from .fitting.shape_pair import ShapePair
from .guessing.candidate import Candidate
from .judging.choice import choose_map
from .judging.confidence import judge_final, judge_projection
from .judging.doubts import Verdict
from .judging.handedness import in_mirror, settle_handedness
from .judging.searching import find_candidates
from .judging.stray_landmarks import with_landmarks_checked
from .judging.worn import Worn, find_worn, judge_worn
from .mesh import Mesh
from .paper.parameters import Settings, require_integer
from .placing.landing import place_by_fit
from .placing.placement import Placement, meet_exactly
from .placing.projection import as_placed, place_as_worn, place_by_projection
from .placing.same_order import keep_vertex_order
from .progress import Progress, ProgressCallback
from .reporting.assembly import assemble_match
from .reporting.readout import read_eigenfunctions
from .result import Match
from .shape.preparation import PreparedShape, prepared_pair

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
    pair = ShapePair(source, target, pinned(source, target, pairs))
    if mirrored:
        pair = in_mirror(pair, pairs, report.between(0.4, 0.5))

    worn = Worn.NO if mirrored else find_worn(pair)
    if worn == Worn.SURELY and candidate == 0:  # The search waits until its map is asked for.
        found = _match_as_worn(pair, pairs, settings, report.between(0.5, 1))
        return replace(found, candidate_count=2)
    candidates = find_candidates(pair, report.between(0.5, 0.7))
    choice = choose_map(pair, candidates, candidate, worn, use_placement=not mirrored)
    if choice.is_worn:
        found = _match_as_worn(pair, pairs, settings, report.between(0.8, 1))
        return replace(found, candidate_count=choice.count)
    if choice.candidate is None:
        report("Finding closest points", 0.8)
        placement, distances = place_by_projection(pair, as_placed(source, target))
        verdict = judge_projection(*pair.descriptors, choice.gaps, distances)
    else:
        ranked, notes = [choice.candidate, *choice.rivals], list[str]()
        if choice.rank == 0 and not mirrored:
            pair, ranked, notes = settle_handedness(pair, pairs, ranked, report.between(0.7, 0.75))
        placement, verdict = _refine_and_place(pair, ranked, report.between(0.75, 0.95))
        verdict = replace(verdict, warnings=verdict.warnings + notes)
    keep_vertex_order(source, target, pairs, placement)
    meet_exactly(source, target, pairs, placement)

    report("Reading off the signs", 0.95)
    functions = read_eigenfunctions(source, target, placement, settings)
    found = assemble_match(source, target, placement, verdict, functions, pairs)
    report("Done", 1)
    return replace(
        found, candidate=choice.rank, candidate_count=choice.count, mirrored=bool(mirrored)
    )


@one_thread()
def match_in_place(
    source: Mesh | PreparedShape,
    target: Mesh | PreparedShape,
    *,
    landmarks: ArrayLike | None = None,
    progress: ProgressCallback | None = None,
    count: int = Settings.count,
) -> Match:
    """Take the closest points as the meshes stand, however far apart: for whatever is worn.

    `vertex_confidence` is 1 where the target should follow its point, and 0 where it hangs free.
    The arguments are those of `match`.
    """
    settings, report = Settings(count), Progress(progress)
    source, target = prepared_pair(source, target, report.between(0, 0.7))
    pairs = checked_landmarks(landmarks, len(source.mesh.vertices), len(target.mesh.vertices))
    pair = ShapePair(source, target, pinned(source, target, pairs))
    return _match_as_worn(pair, pairs, settings, report.between(0.7, 1))


def _refine_and_place(
    pair: ShapePair, ranked: list[Candidate], report: Progress
) -> tuple[Placement, Verdict]:
    """The map of the first of the `ranked` candidates."""
    chosen, *rivals = ranked
    fit = refine(pair, chosen.fit, chosen.misfit, report.between(0, 0.6))
    verdict = judge_final(pair, fit, chosen, rivals)
    verdict = with_landmarks_checked(pair, verdict, report.between(0.6, 0.75))
    report("Placing the vertices", 0.75)
    return place_by_fit(pair, fit), verdict


def _match_as_worn(pair: ShapePair, landmarks: Ints, settings: Settings, report: Progress) -> Match:
    source, target = pair.source, pair.target
    report("Finding closest points", 0)
    placement, is_anchored, distances = place_as_worn(pair)
    meet_exactly(source, target, landmarks, placement)
    verdict = judge_worn(is_anchored, distances)
    functions = read_eigenfunctions(source, target, placement, settings)
    found = assemble_match(source, target, placement, verdict, functions, landmarks)
    report("Done", 1)
    return replace(found, method="in_place")
