"""What all operators share."""

from typing import Any

from bpy.types import Context, Operator

from ..errors import UserError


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
