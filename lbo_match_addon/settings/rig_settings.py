"""The choices that the panel keeps in the scene and hands to Rig Target."""

from bpy.props import BoolProperty, EnumProperty, IntProperty
from bpy.types import PropertyGroup

RIG_OPTION_NAMES = ("rest", "actions", "limit", "replace", "fingers", "chains")


class BindingProperties:
    """Saved in .blend files and named by scripts: never rename a field."""

    fingers: BoolProperty(
        name="Fingers",
        description="Give the fingers bones. Without them, each hand is one bone",
        default=True,
    )
    limit: IntProperty(
        name="Bones per Vertex",
        description="The most bones that may move one vertex. 0 allows any number",
        default=4,
        min=0,
        soft_max=8,
    )
    replace: BoolProperty(
        name="Replace Rig",
        description="Bind the target to the new rig even if it has one of its own, or an earlier "
        "one that was edited. That armature stays in the scene, but its weights are replaced",
    )


class RigProperties(BindingProperties):
    """Saved in .blend files and named by scripts: never rename a field or renumber an item."""

    rest: EnumProperty(
        name="Rest Pose",
        description="The pose in which the new rig rests",
        items=(
            ("TARGET", "Target", "Bind the target as it stands. No vertex moves", 0),
            (
                "SOURCE",
                "Source",
                "Bind copies of the target's meshes, brought into the source's rest pose, "
                "so that the source's actions play on them unchanged",
                1,
            ),
        ),
    )
    chains: BoolProperty(
        name="Extra Chains",
        description="Give a tail, a ponytail or a skirt that the source lacks bones of its own",
    )
    actions: BoolProperty(
        name="Retarget Actions",
        description="Give the new rig its own copies of the source's actions",
    )


class RigSettings(RigProperties, PropertyGroup):
    pass
