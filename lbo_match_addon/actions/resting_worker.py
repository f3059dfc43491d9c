"""The worker that has finished a match, and waits a while for corrections to it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bpy.app import timers

if TYPE_CHECKING:
    from ..scene.character import Character
    from ..solver.match_job import MatchJob
    from ..solver.rig_job import RigJob
    from ..worker.worker_process import Worker

REST_SECONDS = 300  # Long enough to look a map over and to place landmarks.

current: Worker | None = None


def employ(job: MatchJob | RigJob) -> Worker:
    """A worker that has begun the `job`: the resting one, or else a new one."""
    from ..worker.worker_process import Worker

    if worker := _take():
        if worker.takes(job):
            return worker
        worker.close()
    return Worker(job)


def foresee_landmarks(source: Character, target: Character) -> None:
    """Let the worker begin on landmarks that have changed, while the user turns to Match Again."""
    from ..scene.stored_landmarks import read_landmarks

    if current is not None:
        current.foresee([source.name, target.name], read_landmarks(source, target))


def keep(worker: Worker) -> None:
    global current
    dismiss()
    current = worker
    timers.register(_time_out, first_interval=REST_SECONDS, persistent=True)


def dismiss() -> None:
    """End the process, and leave nothing of it."""
    if worker := _take():
        worker.close()


def _time_out() -> None:
    """Unlike `dismiss`, it leaves its timer alone, which Blender ends once this returns."""
    global current
    worker, current = current, None
    if worker is not None:
        worker.close()


def _take() -> Worker | None:
    global current
    worker, current = current, None
    if timers.is_registered(_time_out):
        timers.unregister(_time_out)
    return worker
