"""The choices that the panel keeps in the scene and hands to Bake."""

from bpy.props import BoolProperty, IntProperty
from bpy.types import PropertyGroup

BAKE_OPTION_NAMES = ("size", "unwrap")
SMALLEST_IMAGE, LARGEST_IMAGE = 16, 8192


class BakeProperties:
    """Saved in .blend files and named by scripts: never rename a field."""

    size: IntProperty(
        name="Size",
        description="The width and the height of each image",
        default=2048,
        min=SMALLEST_IMAGE,
        max=LARGEST_IMAGE,
        subtype="PIXEL",
    )
    unwrap: BoolProperty(
        name="Unwrap If Needed",
        description="Add a UV map to a mesh that has none, or whose faces overlap in it",
    )


class BakeSettings(BakeProperties, PropertyGroup):
    pass
