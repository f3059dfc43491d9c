"""The base of operators that run the solver: directly from scripts, in a worker from the window."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import bpy
from bpy.types import Context, Event

from ..actions import background_match, resting_worker
from ..actions.match_summary import verdict
from ..scene.character import Character
from ..scene.membership import check_characters
from ..scene.records import LOW_CONFIDENCE
from ..scene.transaction import transaction
from ..user_error import UserError
from .operator_bases import ReportingOperator

if TYPE_CHECKING:
    from ...core import Match

# While one of these is under way, a result would land in the middle of its undo step.
GESTURES = ("TRANSFORM_OT", "SCULPT_OT", "PAINT_OT", "LBO_MATCH_OT_add_landmark")


class Request(NamedTuple):
    source: Character
    targets: list[Character]
    method: str
    options: dict[str, Any]


class SolvingOperator(ReportingOperator):
    """Subclasses implement `request`."""

    bl_options = {"UNDO"}  # A redo panel would solve again in Blender's own process.

    def request(self, context: Context, *, interactive: bool) -> Request:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Context) -> bool:
        if background_match.current:
            cls.poll_message_set("A match is running. Wait for it, or press Esc")
        return background_match.current is None

    def run(self, context: Context) -> None:
        from ..actions.match_objects import read_job
        from ..solver.solve_job import solve_in_blender

        request = self.request(context, interactive=False)
        self._apply(request.source, request.targets, solve_in_blender(read_job(*request)))

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if bpy.app.background:
            return self.execute(context)
        from ..actions.match_objects import read_job

        try:
            request = self.request(context, interactive=True)
            worker = resting_worker.employ(read_job(*request))
        except UserError as error:
            return self.refuse(error)
        self._run = background_match.start(context, worker, [request.source, *request.targets])
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[Any]:
        if self._run is not background_match.current:
            return {"CANCELLED", "PASS_THROUGH"}
        if event.type == "ESC" and event.value == "PRESS":
            background_match.stop()
            self.report({"INFO"}, "Match canceled")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}

        keep_running = False
        try:
            self._run.update(context)
            keep_running = not self._run.worker.is_done or _is_mid_gesture(context)
            return {"PASS_THROUGH"} if keep_running else self._finish()
        except UserError as error:
            return self.refuse(error)
        finally:
            if not keep_running:
                background_match.finish()

    def cancel(self, context: Context) -> None:
        if self._run is background_match.current:
            background_match.stop()

    @transaction()
    def _finish(self) -> set[Any]:
        matches = self._run.worker.matches()
        self._run.check_unedited()
        source, *targets = self._run.characters()
        check_characters(source, targets)
        self._apply(source, targets, matches)
        return {"FINISHED"}

    def _apply(
        self, source: Character, targets: Sequence[Character], matches: Sequence[Match]
    ) -> None:
        from ..actions.match_objects import apply_matches

        results = zip(targets, apply_matches(source, targets, matches), strict=True)
        # The most doubtful comes last, and so stays in the status bar.
        for target, match in sorted(results, key=lambda each: -each[1].confidence):
            for warning in match.warnings:
                self.report({"WARNING"}, f"{target.name}: {warning}")
            self.report(
                {"WARNING" if match.confidence < LOW_CONFIDENCE else "INFO"},
                f"{target.name}: {verdict(target.root.lbo_match).title} ({match.confidence:.0%})",
            )


def _is_mid_gesture(context: Context) -> bool:
    return any(each.bl_idname.startswith(GESTURES) for each in context.window.modal_operators)
