"""Run a job."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ... import core
from ...core.arrays import Ints
from ..user_error import UserError, check_vertices
from . import shape_cache
from .joined_surface import JoinedModifierMap, JoinedSurface
from .match_job import MatchJob, Task
from .object_surface import Surface
from .own_vertices import on_own_vertices

Progress = Callable[[str, float], None]

PREPARING_SHARE = 0.2  # Of the time for one pair, spent on each of its shapes.


def solve(job: MatchJob, progress: Progress = lambda stage, fraction: None) -> list[core.Match]:
    """A match for each task, on the objects' own vertices and triangles."""
    source = JoinedModifierMap(job.source)
    matches = []
    for index, task in enumerate(job.tasks):
        report = _part_of(progress, index / len(job.tasks), (index + 1) / len(job.tasks))
        matches.append(_compact(_solve_task(job, source, task, report)))
    return matches


def _solve_task(
    job: MatchJob, source: JoinedModifierMap, task: Task, progress: Progress
) -> core.Match:
    progress("Preparing the source", 0)
    source_shape = _prepared(job.source, "source")
    progress("Preparing the target", PREPARING_SHARE)
    target_shape = _prepared(task.target, "target")

    target = JoinedModifierMap(task.target)
    options = {**job.options, "progress": _part_of(progress, 2 * PREPARING_SHARE, 1)}
    landmarks = np.array(task.landmarks, dtype=np.int64).reshape(-1, 2)
    try:
        if job.method == "PAPER":
            match = core.match_by_paper(source_shape, target_shape, **options)
            if task.landmarks:
                ignored = "The Paper method ignores landmarks."
                match = replace(match, warnings=[*match.warnings, ignored])
            return on_own_vertices(match, source, target)
        shown = _shown_landmarks(landmarks, source, target) if task.landmarks else None
        method = core.match_in_place if job.method == "IN_PLACE" else core.match
        match = method(source_shape, target_shape, landmarks=shown, **options)
    except (core.MeshError, core.LandmarkError) as error:
        raise UserError(f'Cannot match "{task.target.name}": {error}') from error
    return replace(on_own_vertices(match, source, target), landmarks=landmarks)


def _compact(match: core.Match) -> core.Match:
    """Eigenfunctions are most of what gets stored, and colors need no double precision."""
    functions = match.eigenfunctions
    functions = replace(
        functions,
        source_functions=functions.source_functions.astype(np.float32),
        target_functions=functions.target_functions.astype(np.float32),
    )
    return replace(match, eigenfunctions=functions)


def _prepared(surface: JoinedSurface, role: str) -> core.PreparedShape:
    shape = shape_cache.recall(surface.key)
    if shape is None:
        for member in surface.members:
            _check_modifiers(member)
        try:
            shape = core.prepare(surface.outward(), name=role)
        except core.MeshError as error:
            raise UserError(f'Cannot match "{surface.name}": {error}') from error
        shape_cache.remember(surface.key, shape)
    return shape


def _check_modifiers(surface: Surface) -> None:
    if surface.modified is None:
        return
    if len(surface.own.faces) == 0:
        raise UserError(f'"{surface.name}" has no faces of its own. Apply its modifiers')
    if len(surface.modified.faces) == 0:
        raise UserError(f'The modifiers of "{surface.name}" leave no faces. Turn them off')


def _shown_landmarks(landmarks: Ints, source: JoinedModifierMap, target: JoinedModifierMap) -> Ints:
    columns = []
    for modifier_map, vertices in zip((source, target), landmarks.T, strict=True):
        check_vertices(modifier_map.surface.name, modifier_map.own_count, vertices.tolist())
        columns.append(modifier_map.shown_vertex(vertices))
    return np.column_stack(columns)


def _part_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda stage, fraction: progress(stage, start + fraction * (end - start))
