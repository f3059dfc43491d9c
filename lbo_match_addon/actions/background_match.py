"""The match or the rig that is being made in a worker process, if any. There is one at a time."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import bpy
from bpy.app import handlers
from bpy.types import Context

from ..scene.character import Character
from ..scene.data_blocks import linked_objects
from ..scene.mesh_arrays import topology_fingerprint
from ..scene.viewport import redraw
from ..solver import shape_cache
from ..user_error import UserError
from . import resting_worker

if TYPE_CHECKING:
    from ..worker.worker_process import Worker

POLL_SECONDS = 0.015
REDRAW_SECONDS = 0.5  # Drawing takes time from the worker, and a correction is over before this.


class Work(NamedTuple):
    """How messages speak of it."""

    title: str
    running: str
    meanwhile: str
    again: str


MATCHING = Work("Match", "A match", "during the match", "match again")
RIGGING = Work("Auto Rig", "Auto Rig", "during Auto Rig", "press it again")

current: BackgroundMatch | None = None


class BackgroundMatch:
    """Keeps no reference to an object, since the user may delete it at any time."""

    def __init__(
        self, context: Context, worker: Worker, characters: Sequence[Character], work: Work
    ) -> None:
        self.worker, self.work = worker, work
        self.stage, self.fraction = worker.progress()
        self._shown: tuple[str, float] | None = None
        self._shown_until = time.monotonic() + REDRAW_SECONDS
        objects = [(each.root, *each.members) for each in characters]
        self._ids = [[obj.session_uid for obj in each] for each in objects]
        self._names = {obj.session_uid: obj.name for each in objects for obj in each}
        self._topologies = {
            obj.session_uid: topology_fingerprint(obj.data)
            for character in characters
            for obj in character.members
        }
        self._timer = context.window_manager.event_timer_add(POLL_SECONDS, window=context.window)

    def update(self, context: Context) -> None:
        self.characters()
        self.stage, self.fraction = progress = self.worker.progress()
        if progress == self._shown or time.monotonic() < self._shown_until:
            return
        self._shown, self._shown_until = progress, time.monotonic() + REDRAW_SECONDS
        context.workspace.status_text_set(
            f"LBO Match: {self.stage} ({self.fraction:.0%}). Esc to cancel"
        )
        redraw(context, sidebar_only=True)

    def characters(self) -> list[Character]:
        """The source and then the targets, under whatever names they have now."""
        present = {obj.session_uid: obj for obj in linked_objects()}
        for uid, name in self._names.items():
            if uid not in present:
                raise UserError(f'"{name}" was deleted {self.work.meanwhile}')
        return [
            Character(present[root], tuple(present[uid] for uid in members))
            for root, *members in self._ids
        ]

    def check_unedited(self) -> None:
        for obj in (member for each in self.characters() for member in each.members):
            mesh, topology = obj.data, self._topologies[obj.session_uid]
            if obj.type != "MESH" or mesh.is_editmode or topology_fingerprint(mesh) != topology:
                raise UserError(
                    f'"{obj.name}" was edited {self.work.meanwhile}, so {self.work.again}'
                )

    def close(self, context: Context) -> None:
        context.window_manager.event_timer_remove(self._timer)
        for window in context.window_manager.windows:
            with context.temp_override(window=window):
                window.workspace.status_text_set(None)
        redraw(context)


def start(
    context: Context, worker: Worker, characters: Sequence[Character], work: Work = MATCHING
) -> BackgroundMatch:
    global current
    current = BackgroundMatch(context, worker, characters, work)
    return current


def finish() -> None:
    """End the run. A worker that has done its job stays for corrections."""
    global current
    run, current = current, None
    if run is not None:
        run.close(bpy.context)
        resting_worker.keep(run.worker)
        if not run.worker.folder.is_done:
            resting_worker.dismiss()  # Last, since it depends on the system and may fail.


@handlers.persistent
def stop(*_: object) -> None:
    """End the run and leave nothing of it. Its operator notices at its next event."""
    if current is not None:
        finish()
        resting_worker.dismiss()


@handlers.persistent
def _leave_file(*_: object) -> None:
    stop()
    resting_worker.dismiss()
    shape_cache.forget_all()


_HANDLERS = ((handlers.undo_pre, stop), (handlers.redo_pre, stop), (handlers.load_pre, _leave_file))


def register() -> None:
    for event, handler in _HANDLERS:
        event.append(handler)


def unregister() -> None:
    _leave_file()
    for event, handler in _HANDLERS:
        event.remove(handler)
