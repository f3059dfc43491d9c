"""The choices that the panel keeps in the scene and hands to the Transfer operator."""

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import PropertyGroup

from .options import Options


class TransferProperties:
    """Saved in .blend files and named by scripts: never rename a field or renumber an item."""

    vertex_groups: BoolProperty(
        name="Vertex Groups",
        description="Transfer vertex groups, such as skin weights",
        default=Options.vertex_groups,
    )
    uv_maps: BoolProperty(
        name="UV Maps", description="Transfer UV maps, keeping each face within one island"
    )
    materials: BoolProperty(
        name="Materials", description="Add the source's materials, and assign them to faces"
    )
    shape_keys: BoolProperty(
        name="Shape Keys", description="Transfer shape keys, turned and scaled to suit the target"
    )
    colors: BoolProperty(name="Colors", description="Transfer color attributes")
    attributes: BoolProperty(
        name="Other Attributes",
        description="Transfer the other numeric attributes of vertices, faces and face corners",
    )
    groups: EnumProperty(
        name="Groups",
        description="Which of the source's vertex groups to transfer",
        items=(
            ("ALL", "All", "Every vertex group", 0),
            ("DEFORM", "Deform", "The groups of the deforming bones of the source's armature", 1),
            ("ONE", "One", "A single group", 2),
        ),
    )
    group: StringProperty(
        name="Group", description="The one group to transfer. If empty, the source's active group"
    )
    normalize: BoolProperty(
        name="Normalize",
        description="Make each vertex's deform weights add up to one, sparing locked groups",
    )
    limit: IntProperty(
        name="Limit",
        description="Keep only this many of each vertex's strongest deform weights. 0 keeps all",
        min=0,
        soft_max=8,
    )
    mode: EnumProperty(
        name="Mode",
        description="What to do where the target has a layer of the same name",
        items=(
            ("REPLACE", "Replace", "Overwrite layers of the same name", 0),
            ("MIX", "Mix", "Blend by a factor, and skip existing layers that cannot blend", 1),
            ("KEEP", "Add Missing", "Leave the target's layers alone, and add those it lacks", 2),
        ),
    )
    factor: FloatProperty(
        name="Factor",
        description="The source's share of the mix",
        default=Options.factor,
        min=0,
        max=1,
        subtype="FACTOR",
    )
    mask: EnumProperty(
        name="Mask",
        description="Which part of the target to write to",
        items=(
            ("NONE", "None", "The whole target", 0),
            ("SELECTION", "Selection", "The vertices that were selected in Edit Mode", 1),
            ("GROUP", "Vertex Group", "As strongly as a vertex group of the target says", 2),
        ),
    )
    mask_group: StringProperty(
        name="Mask Group", description="The target's vertex group that limits what is written"
    )
    fill: BoolProperty(
        name="Fill Doubtful Areas",
        description="Where the match has low confidence, blend in the values from around",
    )


class TransferSettings(TransferProperties, PropertyGroup):
    pass
