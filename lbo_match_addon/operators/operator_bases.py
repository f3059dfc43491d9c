"""What all operators share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event, Object, Operator

from ..scene.character import Character
from ..scene.choosing import current_objects, matched_targets
from ..scene.membership import find_characters
from ..scene.records import LOW_CONFIDENCE
from ..scene.transaction import transaction
from ..transfer.transfer_options import Report, label
from ..user_error import UserError

Target = TypeVar("Target")
# From 4.5, Blender warns about a path that starts with // unless told that it is understood.
PATH_OPTIONS: set[Any] = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


class ReportingOperator(Operator):
    """Subclasses implement `run`. If it raises, all that it has done is rolled back.

    A UserError becomes an error report, and cancels.
    """

    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: Context) -> None:
        raise NotImplementedError

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return self.execute(context)

    def execute(self, context: Context) -> set[Any]:
        try:
            with transaction():
                self.run(context)
        except UserError as error:
            return self.refuse(error)
        return {"FINISHED"}

    def refuse(self, error: UserError) -> set[Any]:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}


class PanelOptions(ReportingOperator):
    """Options that a button or a menu takes from the sidebar, and a script from their defaults.

    Blender would fill in those of the last call instead, and marks them as not set.
    """

    panel_settings: ClassVar[str]  # The scene's property group.
    option_names: ClassVar[Sequence[str]]

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self.take_options(context)
        return super().invoke(context, event)

    def take_options(self, context: Context) -> None:
        self._settle(getattr(context.scene, self.panel_settings))

    def execute(self, context: Context) -> set[Any]:
        self._settle(None)
        return super().execute(context)

    def _settle(self, panel: Any) -> None:
        for name in self.option_names:
            if self.properties.is_property_set(name):
                continue
            if panel:
                setattr(self, name, getattr(panel, name))
            else:
                self.properties.property_unset(name)


def is_in_object_mode(operator: Any, context: Context) -> bool:
    """Blender edits bones only in Edit Mode, which it enters cleanly only from Object Mode."""
    if context.mode != "OBJECT":
        operator.poll_message_set("Switch to Object Mode first")
    return context.mode == "OBJECT"


class InObjectMode:
    @classmethod
    def poll(cls, context: Context) -> bool:
        return is_in_object_mode(cls, context)


class TargetName:
    if TYPE_CHECKING:
        options: Any  # Every operator has this.

    target: StringProperty(
        name="Target",
        description="Name of the target mesh, armature or empty. If left out, as in the panel",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def matched_targets(self, context: Context) -> list[Object]:
        return matched_targets(context, self.target, interactive=self.options.is_invoke)

    def matched_target(self, context: Context) -> Object:
        targets = self.matched_targets(context)
        if not targets:
            raise UserError("There is no match yet. Press Match first")
        return _only(targets)


class ObjectNames(TargetName):
    source: StringProperty(
        name="Source",
        description="Name of the source mesh, armature or empty. If left out, as in the panel",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def pair(self, context: Context) -> tuple[Character, Character]:
        interactive = self.options.is_invoke
        roots = current_objects(context, self.source, self.target, interactive=interactive)
        source, targets = find_characters(*roots)
        return source, _only(targets)


class AcrossMatchOperator(TargetName, ReportingOperator):
    """Works from finished matches. There is no poll, as a script may name any target."""

    def targets(self, context: Context) -> list[Object]:
        targets = self.matched_targets(context)
        if not targets:
            raise UserError("There is no match to work from. Select a matched target, or Match")
        return targets

    def warn_if_doubtful(self, targets: list[Object]) -> None:
        """Call this last, so that it stays in the status bar."""
        if any(target.lbo_match.confidence < LOW_CONFIDENCE for target in targets):
            self.report({"WARNING"}, "The match has low confidence, so check the result")


def tell(operator: Operator, report: Report, summary: str) -> None:
    """The Info editor keeps every line. The status bar shows only the last."""
    for kind, names in report.written.items():
        operator.report({"INFO"}, f"Wrote {label(kind)}: {', '.join(names)}")
    notes = report.warnings + [f"Skipped {what}" for what in report.skipped]
    for note in notes:
        operator.report({"WARNING"}, note)
    if notes:
        more = f" (and {len(notes) - 1} more in the Info editor)" if len(notes) > 1 else ""
        operator.report({"WARNING"}, f"{summary}. {notes[0]}{more}")
    else:
        operator.report({"INFO"}, summary)


def _only(targets: list[Target]) -> Target:
    if len(targets) > 1:
        raise UserError("This works on one target at a time. Select only one")
    return targets[0]
