"""The two ways from a pair of meshes to a `Match`."""

from dataclasses import asdict, replace

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Ints
from .blas import one_thread
from .dense.candidates import find_candidates
from .dense.confidence import judge_against
from .dense.landmarks import checked_landmarks, meet_exactly, pinned
from .dense.placement import place
from .dense.plates import PlateFitter
from .dense.solver import Solution, at_vertices, coarse_verdict, solve
from .geometry.triangles import heaviest_corner
from .mesh import Mesh
from .paper.eigenfunctions import match_eigenfunctions
from .paper.features import feature_points, nearest_by_signature
from .paper.readout import read_off
from .paper.settings import Settings, require_integer
from .progress import Progress, ProgressCallback
from .result import EigenfunctionMatch, Match
from .shape import PreparedShape, prepared, prepared_pair

NO_LANDMARKS = np.empty((0, 2), np.int64)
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
    pins = pinned(source, seen, pairs)
    solution = solve(source, seen, pins, candidate, not mirrored, report.between(0.5, 0.95))
    meet_exactly(source, target, pairs, solution.triangle, solution.barycentric)

    report("Reading off the signs", 0.95)
    nearest = heaviest_corner(source.mesh.faces[solution.triangle], solution.barycentric)
    found = _finished(source, target, solution, read_off(source, target, nearest, settings), pairs)
    report("Done", 1)
    return replace(found, mirrored=bool(mirrored))


@one_thread()
def match_by_paper(
    source: Mesh | PreparedShape,
    target: Mesh | PreparedShape,
    *,
    progress: ProgressCallback | None = None,
    count: int = Settings.count,
    weighting_count: int = Settings.weighting_count,
    signature_count: int = Settings.signature_count,
    heat_count: int = Settings.heat_count,
    threshold: float = Settings.threshold,
    alpha: float | None = None,
    balance: bool = True,
) -> Match:
    """The map of the paper alone; the parameters are those of `match_eigenfunctions`.

    Each point goes to its nearest neighbor in the matched eigenfunctions and the signature
    derivative. The paper cannot tell when it fails, so confidence comes from comparing the map
    with the default method's best candidate.
    """
    settings = Settings(count, weighting_count, signature_count, heat_count, threshold)
    report = Progress(progress)
    source, target = prepared_pair(source, target, report.between(0, 0.5))
    report("Searching the moments", 0.5)
    functions = match_eigenfunctions(
        source, target, alpha=alpha, balance=balance, **asdict(settings)
    )
    partner = nearest_by_signature(source, target, functions, settings)

    ours, theirs, pins = (
        source.descriptors,
        target.descriptors,
        pinned(source, target, NO_LANDMARKS),
    )
    plates = PlateFitter(ours, theirs, pins)
    candidates = find_candidates(source, target, pins, plates, report.between(0.6, 0.9))
    verdict = judge_against(
        ours,
        theirs,
        ours.coarse.of_vertex[partner[theirs.coarse.centers]],
        candidates[0].fit.pairing.to_source,
        coarse_verdict(source, target, candidates),
    )
    report("Placing the vertices", 0.9)
    turns = candidates[0].fit.rotations[theirs.coarse.of_vertex]  # For loose parts to ride on.
    triangle, weights = place(source, target, partner, source.surface.vertices[partner], turns)
    solution = Solution(triangle, weights, at_vertices(target, verdict))
    found = _finished(source, target, solution, functions, NO_LANDMARKS.copy())
    report("Done", 1)
    return replace(found, method="paper")


def _in_mirror(shape: PreparedShape, progress: Progress) -> PreparedShape:
    mirror_image = Mesh(shape.mesh.vertices * [-1, 1, 1], shape.mesh.faces[:, ::-1])
    return prepared(mirror_image, "target", progress)


def _finished(
    source: PreparedShape,
    target: PreparedShape,
    solution: Solution,
    functions: EigenfunctionMatch,
    landmarks: Ints,
) -> Match:
    corners, features = source.mesh.faces[solution.triangle], feature_points(target)
    partners = heaviest_corner(corners[features], solution.barycentric[features])
    sides = ("source", source), ("target", target)
    repairs = [f"The {name} {repair}" for name, shape in sides for repair in shape.clean.repairs]
    return Match(
        triangle=solution.triangle,
        barycentric=solution.barycentric,
        corners=corners,
        source_vertex_count=len(source.mesh.vertices),
        confidence=solution.verdict.confidence,
        vertex_confidence=solution.verdict.local,
        warnings=solution.verdict.warnings + repairs,
        eigenfunctions=functions,
        markers=np.column_stack([partners, features]),
        landmarks=landmarks,
        candidate=solution.candidate,
        candidate_count=solution.candidate_count,
    )
