"""The worker's side: solve one job after another, and leave the results beside each."""

import json
import shutil
import sys
from collections.abc import Callable
from functools import partial
from itertools import groupby, islice
from pathlib import Path
from typing import NamedTuple, TypeVar

from ...core import Cancelled, Match
from ...core.files.locks import when_unlocked
from ...core.parallel import in_parallel
from ...core.progress import ProgressCallback
from ..solver.match_job import MatchJob
from ..solver.rig_job import RigJob, solve_rig
from ..solver.solve_job import solve
from ..user_error import UserError
from .job_folder import JobFolder, are_same

Result = TypeVar("Result")


class Solved(NamedTuple):
    job: MatchJob
    matches: list[Match]


def main(home: Path) -> None:
    """Each line of input is the number of a job, which comes again when its landmarks change.

    The input ends when Blender does.
    """
    foreseen: list[Solved] = []
    for number, lines in groupby(sys.stdin, key=int):
        folder = JobFolder(home, number)
        job = when_unlocked(folder.read_job)
        if isinstance(job, RigJob):
            _answer(folder, partial(solve_rig, job), folder.write_rig)
            continue
        known = _recalled(foreseen, job)
        foreseen.clear()
        if matches := _answer(folder, partial(_matches, job, known), folder.write_matches):
            foreseen = _look_ahead(job.corrections(matches[0]), folder)
        for _ in islice(lines, 1, None):
            landmarks = folder.new_landmarks()
            if landmarks is not None and not _recalled(foreseen, job.again(landmarks)):
                foreseen = _look_ahead([job.again(landmarks)], folder)
    shutil.rmtree(home, ignore_errors=True)


def _recalled(foreseen: list[Solved], job: MatchJob) -> list[Match] | None:
    return next((each.matches for each in foreseen if are_same(each.job, job)), None)


def _answer(
    folder: JobFolder, work: Callable[[ProgressCallback], Result], write: Callable[[Result], None]
) -> Result | None:
    def report(stage: str, fraction: float) -> None:
        with folder.progress.open("a", encoding="utf-8") as lines:
            lines.write(json.dumps([stage, float(fraction)]) + "\n")

    result = None
    try:
        write(result := work(report))
    except UserError as error:
        folder.refusal.write_text(str(error), encoding="utf-8")
    folder.done.touch()
    return result


def _matches(job: MatchJob, known: list[Match] | None, report: ProgressCallback) -> list[Match]:
    return known or solve(job, report)


def _look_ahead(jobs: list[MatchJob], last: JobFolder) -> list[Solved]:
    """Solve what the user may ask for next. Each is dropped once they ask for something else."""

    def attempt(job: MatchJob) -> Solved | None:
        try:
            return Solved(job, solve(job, partial(_is_wanted, job, last)))
        except (Cancelled, UserError):
            return None

    return list(filter(None, in_parallel([partial(attempt, job) for job in jobs])))


def _is_wanted(job: MatchJob, last: JobFolder, stage: str, fraction: float) -> bool:
    is_current = last.new_landmarks() in (None, job.tasks[0].landmarks)
    return is_current and last.following().may_ask_for(job)
