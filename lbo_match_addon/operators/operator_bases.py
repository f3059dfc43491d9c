"""What all operators share."""

from typing import TYPE_CHECKING, Any, TypeVar

from bpy.props import StringProperty
from bpy.types import Context, Object, Operator

from ..scene.character import Character
from ..scene.choosing import current_objects, matched_targets
from ..scene.membership import find_characters
from ..user_error import UserError

Target = TypeVar("Target")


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


def _only(targets: list[Target]) -> Target:
    if len(targets) > 1:
        raise UserError("This works on one target at a time. Select only one")
    return targets[0]
