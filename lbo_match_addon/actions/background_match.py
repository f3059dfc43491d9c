"""The match that is running in a worker process, if any. There is one at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import bpy
from bpy.app import handlers
from bpy.types import Context, Object

from ..scene.mesh_arrays import topology_fingerprint
from ..scene.viewport import redraw
from ..solver import shape_cache
from ..user_error import UserError

if TYPE_CHECKING:
    from ..worker.worker_process import Worker

POLL_SECONDS = 0.1

current: BackgroundMatch | None = None


class BackgroundMatch:
    """Keeps no reference to an object, since the user may delete it at any time."""

    def __init__(self, context: Context, worker: Worker, objects: Sequence[Object]) -> None:
        self.worker = worker
        self.stage, self.fraction = worker.progress()
        self._names = [obj.name for obj in objects]
        self._ids = [obj.session_uid for obj in objects]
        self._topologies = [topology_fingerprint(obj.data) for obj in objects]
        self._timer = context.window_manager.event_timer_add(POLL_SECONDS, window=context.window)

    def update(self, context: Context) -> None:
        self.objects()
        self.stage, self.fraction = self.worker.progress()
        context.workspace.status_text_set(
            f"LBO Match: {self.stage} ({self.fraction:.0%}). Esc to cancel"
        )
        redraw(context, sidebar_only=True)

    def objects(self) -> list[Object]:
        """The source and then the targets, under whatever names they have now."""
        present = {obj.session_uid: obj for obj in bpy.data.objects}
        for uid, name in zip(self._ids, self._names, strict=True):
            if uid not in present or not present[uid].users_collection:
                raise UserError(f'"{name}" was deleted during the match')
        return [present[uid] for uid in self._ids]

    def check_unedited(self) -> None:
        for obj, topology in zip(self.objects(), self._topologies, strict=True):
            mesh = obj.data
            if obj.type != "MESH" or mesh.is_editmode or topology_fingerprint(mesh) != topology:
                raise UserError(f'"{obj.name}" was edited during the match, so match again')

    def close(self, context: Context) -> None:
        self.worker.close()
        context.window_manager.event_timer_remove(self._timer)
        for window in context.window_manager.windows:
            with context.temp_override(window=window):
                window.workspace.status_text_set(None)
        redraw(context)


def start(context: Context, worker: Worker, objects: Sequence[Object]) -> BackgroundMatch:
    global current
    current = BackgroundMatch(context, worker, objects)
    return current


@handlers.persistent
def stop(*_: object) -> None:
    """End the run and leave nothing of it. Its operator notices at its next event."""
    global current
    run, current = current, None
    if run is not None:
        run.close(bpy.context)


@handlers.persistent
def _leave_file(*_: object) -> None:
    stop()
    shape_cache.forget_all()


_HANDLERS = ((handlers.undo_pre, stop), (handlers.redo_pre, stop), (handlers.load_pre, _leave_file))


def register() -> None:
    for event, handler in _HANDLERS:
        event.append(handler)


def unregister() -> None:
    _leave_file()
    for event, handler in _HANDLERS:
        event.remove(handler)
