"""Add Face Shapes, and Frame Part."""

from bpy.props import EnumProperty
from bpy.types import Context

from ..scene.choosing import lone_target
from ..scene.membership import character_of
from ..settings.face_settings import FACE_OPTION_NAMES, FaceProperties
from ..transfer.transfer_options import Report
from ..user_error import UserError
from .operator_bases import PanelOptions, ReportingOperator, TargetName, tell

PARTS = (
    ("FACE", "Face", "The face, with its eyes and teeth", 0),
    ("LEFT_HAND", "Left Hand", "The character's own left hand", 1),
    ("RIGHT_HAND", "Right Hand", "The character's own right hand", 2),
)


def part_name(item: str) -> str:
    """As in `Match.parts`."""
    return item.lower().replace("_", " ")


class LBO_MATCH_OT_add_face_shapes(FaceProperties, PanelOptions, TargetName):
    """Give a head or a whole character ARKit's 52 shape keys. It needs no source"""

    bl_idname = "lbo_match.add_face_shapes"
    bl_label = "Add Face Shapes"
    panel_settings, option_names = "lbo_match_face", FACE_OPTION_NAMES

    def run(self, context: Context) -> None:
        from ..actions.add_face_shapes import add_face_shapes

        root, report = lone_target(context, self.target), Report()
        add_face_shapes(character_of(root), report, replace=self.replace, strength=self.strength)
        tell(self, report, f'Added {report.summary()} to "{root.name}"')


class LBO_MATCH_OT_frame_part(TargetName, ReportingOperator):
    """Move the view close to the target's face or hand"""

    bl_idname = "lbo_match.frame_part"
    bl_label = "Frame Part"
    bl_options = {"REGISTER"}

    part: EnumProperty(name="Part", description="What to look at", items=PARTS)

    def run(self, context: Context) -> None:
        from ..actions.part_views import part_views

        _, view = part_views(self.matched_target(context), part_name(self.part)).values()
        if context.area is None or context.area.type != "VIEW_3D":
            raise UserError("Frame a part in a 3D Viewport")
        view.show(context.area)
