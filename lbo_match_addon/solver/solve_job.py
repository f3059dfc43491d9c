"""Run a job."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from ... import core
from ...core.arrays import Ints
from ...core.findings import Code, Finding
from ...core.matcher import Matcher, Options
from ...core.matching import PREPARING_SHARE
from ...core.parallel import in_parallel, without_threads
from ...core.progress import Progress, ProgressCallback
from ...core.registration.pins import checked_landmarks
from ..user_error import UserError, check_vertices
from . import shape_cache
from .joined_surface import JoinedModifierMap, JoinedSurface
from .match_job import MatchJob
from .object_surface import Surface
from .own_vertices import on_own_vertices

POSE_LEAD = 0.02  # By this much a pose with limbs pressed together must fit better than the rest.
AT_REST = "The source was matched in its rest pose, since its present pose presses limbs together."
AT_ONCE = shape_cache.CAPACITY - 1  # Targets. This bounds the memory too.


@without_threads()
def solve_in_blender(job: MatchJob) -> list[core.Match]:
    """Blender does not support Python threads."""
    return solve(job)


def solve(job: MatchJob, progress: ProgressCallback | None = None) -> list[core.Match]:
    """A match for each task, on the objects' own vertices and triangles."""
    if job.source_at_rest:
        return _in_better_pose(job, job.source_at_rest, Progress(progress))
    for member in (member for surface in job.surfaces for member in surface.members):
        _check_modifiers(member)
    source, count = JoinedModifierMap(job.source), len(job.tasks)
    pairs = [_Pair(job, source, task.target, task.landmarks) for task in job.tasks]
    matches: list[core.Match] = []
    while group := pairs[:AT_ONCE]:
        del pairs[:AT_ONCE]
        report = Progress(progress, len(matches) / count, (len(matches) + len(group)) / count)
        report("Preparing the meshes")
        matchers = _matchers(job.source, [pair.target.surface for pair in group])
        reports = report.between(PREPARING_SHARE, 1).shares(len(group))
        matches += in_parallel(list(map(partial, [p.solve for p in group], matchers, reports)))
    return matches


def _in_better_pose(job: MatchJob, at_rest: JoinedSurface, report: Progress) -> list[core.Match]:
    """The best maps decide, so that the next candidate or the other side keeps to one pose."""
    posed = replace(job, source_at_rest=None)
    poses, stages = (replace(posed, source=at_rest), posed), iter(report.shares(2))
    count = {name: value for name, value in job.options.items() if name == "count"}
    best = [solve(replace(pose, options=count), next(stages)) for pose in poses]
    note, matches = Finding(Code.AT_REST, "source").sentence(AT_REST), []
    for task, rest, own in zip(job.tasks, *best, strict=True):
        is_at_rest = rest.confidence >= own.confidence - POSE_LEAD
        match = rest if is_at_rest else own
        if job.options != count:
            match = solve(replace(poses[not is_at_rest], tasks=[task]), report.between(1, 1))[0]
        matches.append(replace(match, warnings=[*match.warnings, note]) if is_at_rest else match)
    return matches


class _Pair:
    """One task. Its landmarks are checked at once, before any shape is prepared."""

    def __init__(
        self,
        job: MatchJob,
        source: JoinedModifierMap,
        target: JoinedSurface,
        landmarks: list[list[int]],
    ) -> None:
        self.job, self.source, self.target = job, source, JoinedModifierMap(target)
        self.landmarks: Ints = np.array(landmarks, np.int64).reshape(-1, 2)
        self.shown_landmarks: Ints = self.landmarks
        if landmarks and job.method != "PAPER":
            shown = _shown_landmarks(self.landmarks, source, self.target)
            counts = source.shown_count, self.target.shown_count
            with _blaming(target):
                self.shown_landmarks = checked_landmarks(shown, *counts)

    def solve(self, matcher: Matcher, progress: Progress) -> core.Match:
        with _blaming(self.target.surface):
            found = self._on_shown_vertices(matcher, progress)
        match = _compact(on_own_vertices(found, self.source, self.target))
        return match if self.job.method == "PAPER" else replace(match, landmarks=self.landmarks)

    def _on_shown_vertices(self, matcher: Matcher, progress: Progress) -> core.Match:
        method, options = self.job.method, self.job.options
        if method != "PAPER":
            find = matcher.match_in_place if method == "IN_PLACE" else matcher.match
            return find(self.shown_landmarks, Options(**options), progress)
        match = core.match_by_paper(matcher.source, matcher.target, progress=progress, **options)
        ignored = Finding(Code.UNUSED_LANDMARKS).sentence("The Paper method ignores landmarks.")
        return replace(match, warnings=[*match.warnings, ignored]) if len(self.landmarks) else match


def _matchers(source: JoinedSurface, targets: list[JoinedSurface]) -> list[Matcher]:
    """From the cache, as far as it has them."""
    roles = {each.key: (each, "target") for each in (source, *targets)}
    roles[source.key] = source, "source"
    shapes = {key: shape for key in roles if (shape := shape_cache.recall(key))}
    missing = [key for key in roles if key not in shapes]
    prepared = in_parallel([partial(_prepared, *roles[key]) for key in missing])
    for key, shape in zip(missing, prepared, strict=True):
        shapes[key] = shape
        shape_cache.remember(key, shape)
    return [
        shape_cache.matchers.setdefault(keys, Matcher(shapes[keys[0]], shapes[keys[1]]))
        for keys in ((source.key, target.key) for target in targets)
    ]


def _prepared(surface: JoinedSurface, role: str) -> core.PreparedShape:
    with _blaming(surface):
        return core.prepare(surface.outward(), name=role)


@contextmanager
def _blaming(surface: JoinedSurface) -> Iterator[None]:
    try:
        yield
    except (core.MeshError, core.LandmarkError) as error:
        raise UserError(f'Cannot match "{surface.name}": {error}') from error


def _compact(match: core.Match) -> core.Match:
    """Eigenfunctions are most of what gets stored, and colors need no double precision."""
    functions = match.eigenfunctions
    functions = replace(
        functions,
        source_functions=functions.source_functions.astype(np.float32),
        target_functions=functions.target_functions.astype(np.float32),
    )
    return replace(match, eigenfunctions=functions)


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
