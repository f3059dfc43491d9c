"""What all operators share."""

from typing import Any

from bpy.props import StringProperty
from bpy.types import Context, Object, Operator

from ..scene.choosing import check_objects, current_objects, matched_targets
from ..user_error import UserError


class ReportingOperator(Operator):
    """Subclasses implement `run`. A UserError becomes an error report, and cancels."""

    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> set[Any]:
        try:
            self.run(context)
        except UserError as error:
            return self.refuse(error)
        return {"FINISHED"}

    def refuse(self, error: UserError) -> set[Any]:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}


class TargetName:
    target: StringProperty(
        name="Target",
        description="Name of the target object. If empty, the one in the panel or the selection",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def matched_target(self, context: Context) -> Object:
        targets = matched_targets(context, self.target)
        if not targets:
            raise UserError("There is no match yet. Press Match first")
        return _only(targets)


class ObjectNames(TargetName):
    source: StringProperty(
        name="Source",
        description="Name of the source object. If empty, the one in the panel or the active one",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def pair(self, context: Context) -> tuple[Object, Object]:
        source, targets = current_objects(context, self.source, self.target)
        check_objects(source, targets)
        return source, _only(targets)


def _only(targets: list[Object]) -> Object:
    if len(targets) > 1:
        raise UserError("This works on one target at a time. Select only one")
    return targets[0]
