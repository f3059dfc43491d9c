"""The default method, stage by stage."""

from dataclasses import replace

from numpy.typing import ArrayLike

from .arrays import Ints
from .blas import one_thread
from .fitting.pins import checked_landmarks, pinned
from .fitting.shape_pair import ShapePair
from .judging.choice import AsWhole, AsWorn, choose_map
from .judging.handedness import in_mirror, settle_handedness
from .mesh import Mesh
from .paper.parameters import Settings, require_integer
from .placing.placement import Outcome, meet_exactly
from .placing.routes import follow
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

    choice = choose_map(pair, candidate, report.between(0.5, 0.75), use_placement=not mirrored)
    route, notes = choice.route, list[str]()
    if isinstance(route, AsWhole) and choice.rank == 0 and not mirrored:
        mirroring = report.between(0.75, 0.8)
        pair, ranked, notes = settle_handedness(pair, pairs, route.ranked, mirroring)
        route = AsWhole(ranked)
    outcome = follow(pair, route, report.between(0.8, 0.95))
    outcome.verdict.warnings.extend(notes)
    if not isinstance(route, AsWorn):
        keep_vertex_order(source, target, pairs, outcome.placement)
    found = _reported(source, target, pairs, outcome, settings, report.between(0.95, 1))
    return replace(
        found,
        method="in_place" if isinstance(route, AsWorn) else "auto",
        candidate=choice.rank,
        candidate_count=choice.count,
        mirrored=bool(mirrored),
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
    outcome = follow(pair, AsWorn(), report.between(0.7, 0.95))
    found = _reported(source, target, pairs, outcome, settings, report.between(0.95, 1))
    return replace(found, method="in_place")


def _reported(
    source: PreparedShape,
    target: PreparedShape,
    landmarks: Ints,
    outcome: Outcome,
    settings: Settings,
    report: Progress,
) -> Match:
    meet_exactly(source, target, landmarks, outcome.placement)
    report("Reading off the signs")
    functions = read_eigenfunctions(source, target, outcome.placement, settings)
    found = assemble_match(source, target, outcome, functions, landmarks)
    report("Done", 1)
    return found
