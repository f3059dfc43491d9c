"""The base of operators that work long on Blender's own data, which no other process can reach."""

import time
from collections.abc import Generator
from typing import Any

import bpy
from bpy.types import Context, Event

from ..scene.viewport import redraw
from ..user_error import UserError
from .operator_bases import ReportingOperator

Steps = Generator[tuple[str, float], None, None]

BUSY_SECONDS = 0.1  # Between two looks at the keyboard.


class SteppingOperator(ReportingOperator):
    """Subclasses implement `steps`, which yields its stage and share, and undoes all if it is
    closed. From the window it shows progress, and takes no input but Esc until it is done."""

    bl_options = {"UNDO"}

    def steps(self, context: Context) -> Steps:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        for _ in self.steps(context):
            pass

    def execute(self, context: Context) -> set[Any]:
        if bpy.app.background or not self.options.is_invoke:
            return super().execute(context)
        self._steps = self.steps(bpy.context)
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window.cursor_modal_set("WAIT")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[Any]:
        if event.type == "ESC" and event.value == "PRESS":
            self.cancel(context)
            self.report({"INFO"}, f"{self.bl_label} canceled")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"RUNNING_MODAL"}
        until, is_over = time.monotonic() + BUSY_SECONDS, True
        try:
            for stage, share in self._steps:
                if time.monotonic() > until:
                    context.workspace.status_text_set(
                        f"LBO Match: {stage} ({share:.0%}). Esc to cancel"
                    )
                    is_over = False
                    return {"RUNNING_MODAL"}
            return {"FINISHED"}
        except UserError as error:
            return self.refuse(error)
        finally:
            if is_over:
                self.cancel(context)

    def cancel(self, context: Context) -> None:
        context.window_manager.event_timer_remove(self._timer)
        self._steps.close()
        if context.window:
            context.window.cursor_modal_restore()
            context.workspace.status_text_set(None)
            redraw(context)
