"""Match objects and put the result in the scene. Operators and the batch command call this."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
from bpy.types import Object

from ...core import Match
from ..scene.choosing import check_objects
from ..scene.evaluated_shape import read_surface
from ..scene.stored_landmarks import are_outdated, read_landmarks, write_landmarks
from ..scene.stored_match import store_match
from ..solver.match_job import MatchJob, Task
from ..solver.solve_job import solve
from .clearing import remove_unpaired_colors
from .display import color_warnings, reveal, show_match


def match_objects(
    source: Object,
    target: Object,
    *,
    method: str = "AUTO",
    landmarks: Sequence[Sequence[int]] | None = None,
    display: bool = True,
    **options: Any,
) -> Match:
    """Match two objects, store the match on the target, and return it.

    method: "AUTO" or "PAPER"; `options` go to the core's function for it.
    landmarks: (source vertex, target vertex) pairs to use and store; by default those stored.
    display: also write the colors and markers.
    """
    job = read_job(source, [target], method, options)
    pairs = [[int(vertex) for vertex in pair] for pair in landmarks or ()]
    if landmarks is not None:
        job = replace(job, tasks=[replace(job.tasks[0], landmarks=pairs)])
    matches = solve(job)
    if pairs:
        write_landmarks(source, target, pairs)
    return apply_matches(source, [target], matches, display=display)[0]


def read_job(
    source: Object, targets: Sequence[Object], method: str, options: dict[str, Any]
) -> MatchJob:
    """Check the objects and read all that the solver needs of them."""
    check_objects(source, targets)
    tasks = [Task(read_surface(target), read_landmarks(source, target)) for target in targets]
    return MatchJob(read_surface(source), tasks, method, options)


def apply_matches(
    source: Object, targets: Sequence[Object], matches: Sequence[Match], *, display: bool = True
) -> list[Match]:
    """Replace each target's match. Returns the matches as stored, with the add-on's warnings."""
    context = bpy.context
    stored = []
    for target, match in zip(targets, matches, strict=True):
        warnings = color_warnings(source, target, match) if display else []
        if are_outdated(source, target):
            write_landmarks(source, target, [])
            warnings.append("The landmarks were removed, because the topology has changed.")
        stored.append(replace(match, warnings=[*match.warnings, *warnings]))
        store_match(source, target, stored[-1])
        if display:
            show_match(context, source, target, match)
    if display:
        context.scene.lbo_match.last_target = targets[-1].name
        remove_unpaired_colors()
        reveal(context, matches[0].method.upper())
    return stored
