"""The base of operators that work long: directly from scripts, and in a worker from the window."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

import bpy
from bpy.types import Context, Event

from ..actions import background_match, resting_worker
from ..scene.transaction import transaction
from ..user_error import UserError
from .operator_bases import ReportingOperator

if TYPE_CHECKING:
    from ..scene.character import Character
    from ..solver.match_job import MatchJob
    from ..solver.rig_job import RigJob
    from ..worker.worker_process import Worker

# While one of these is under way, a result would land in the middle of its undo step.
GESTURES = ("TRANSFORM_OT", "SCULPT_OT", "PAINT_OT", "LBO_MATCH_OT_add_landmark")


class BackgroundOperator(ReportingOperator):
    """Subclasses implement `run`, and the same in two halves: `begin` and `conclude`."""

    bl_options = {"UNDO"}  # A redo panel would do it all again in Blender's own process.
    work: ClassVar[background_match.Work] = background_match.MATCHING

    def begin(self, context: Context) -> tuple[MatchJob | RigJob, list[Character]]:
        """The job, and the characters that must stay as they are meanwhile."""
        raise NotImplementedError

    def conclude(self, context: Context, worker: Worker, characters: list[Character]) -> None:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Context) -> bool:
        if run := background_match.current:
            cls.poll_message_set(f"{run.work.running} is running. Wait for it, or press Esc")
        return run is None

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if bpy.app.background:
            return self.execute(context)
        try:
            job, characters = self.begin(context)
            worker = resting_worker.employ(job)
        except UserError as error:
            return self.refuse(error)
        self._run = background_match.start(context, worker, characters, self.work)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[Any]:
        if self._run is not background_match.current:
            return {"CANCELLED", "PASS_THROUGH"}
        if event.type == "ESC" and event.value == "PRESS":
            background_match.stop()
            self.report({"INFO"}, f"{self.work.title} canceled")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}

        keep_running = False
        try:
            self._run.update(context)
            keep_running = not self._run.worker.is_done or _is_mid_gesture(context)
            return {"PASS_THROUGH"} if keep_running else self._finish(context)
        except UserError as error:
            return self.refuse(error)
        finally:
            if not keep_running:
                background_match.finish()

    def cancel(self, context: Context) -> None:
        if self._run is background_match.current:
            background_match.stop()

    @transaction()
    def _finish(self, context: Context) -> set[Any]:
        self._run.check_unedited()
        self.conclude(context, self._run.worker, self._run.characters())
        return {"FINISHED"}


def _is_mid_gesture(context: Context) -> bool:
    return any(each.bl_idname.startswith(GESTURES) for each in context.window.modal_operators)
