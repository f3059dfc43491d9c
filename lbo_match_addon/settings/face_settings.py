"""The choices that the panel keeps in the scene and hands to Add Face Shapes."""

from bpy.props import BoolProperty, FloatProperty
from bpy.types import PropertyGroup

FACE_OPTION_NAMES = ("replace", "strength")


class FaceProperties:
    """Saved in .blend files and named by scripts: never rename a field."""

    replace: BoolProperty(
        name="Replace Keys", description="Overwrite the keys of ARKit's names that it already has"
    )
    strength: FloatProperty(
        name="Strength",
        description="How far the keys move the face. Below 1, a blink does not close the eye",
        default=1,
        min=0.01,
        soft_max=2,
    )


class FaceSettings(FaceProperties, PropertyGroup):
    pass
