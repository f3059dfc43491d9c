"""The choices that the panel keeps in the scene and hands to Mirror, and its last verdict."""

from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import PropertyGroup

from ..scene.records import LOW_CONFIDENCE

MIRROR_OPTION_NAMES = ("vertex_groups", "shape_keys", "direction", "central")


class MirrorProperties:
    """Saved in .blend files and named by scripts: never rename a field."""

    vertex_groups: BoolProperty(
        name="Vertex Groups", description="Write each group's twin on the other side", default=True
    )
    shape_keys: BoolProperty(
        name="Shape Keys", description="Write each key's twin on the other side", default=True
    )
    direction: EnumProperty(
        name="Direction",
        description="Which of the character's own sides is the model",
        items=(
            ("LEFT_TO_RIGHT", "Left to Right", "arm.L gives arm.R, which is overwritten", 0),
            ("RIGHT_TO_LEFT", "Right to Left", "arm.R gives arm.L, which is overwritten", 1),
        ),
    )
    central: BoolProperty(
        name="Central Ones Too",
        description="Make those symmetric that have no side in their names, such as the spine's",
        default=True,
    )


class MirrorSettings(MirrorProperties, PropertyGroup):
    last_target: StringProperty()
    confidence: FloatProperty()

    def verdict(self) -> str:
        word = "Good" if self.confidence >= LOW_CONFIDENCE else "Doubtful"
        return f"{word} symmetry ({self.confidence:.0%})"
