"""The choices that the panel keeps in the scene and hands to the Transfer operator."""

from dataclasses import fields
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import PropertyGroup

from ..transfer.kind_table import KINDS
from ..transfer.transfer_options import Options

OPTION_NAMES = tuple(option.name for option in fields(Options) if option.name != "kinds")


class KindSwitches:
    """A checkbox for each kind of data. Blender finds properties among the annotations."""


KindSwitches.__annotations__ = {
    name: BoolProperty(
        name=kind.title,
        description=f"Transfer {kind.noun}, {kind.detail}",
        default=name in Options.kinds,
    )
    for name, kind in KINDS.items()
}


def _clear_others(*, default: bool) -> Any:
    return BoolProperty(
        name="Clear Other Bones",
        description="When replacing, remove the weights of bones that the source has no group for",
        default=default,
    )


class TransferProperties(KindSwitches):
    """Saved in .blend files and named by scripts: never rename a field or renumber an item."""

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
        description="Blend in the values from around, where the match is doubtful or gray",
    )
    keep_uv_maps: BoolProperty(
        name="Keep Own UV Maps",
        description='Add a UV map as "NAME Source" where the target has one of that name',
    )
    clear_others: _clear_others(default=False)
    key_names: StringProperty(
        name="Keys",
        description="Which shape keys to transfer: names between commas, where * stands for "
        "anything, as in eye*, jawOpen. If empty, all",
    )
    key_strength: FloatProperty(
        name="Strength",
        description="How far the transferred keys move the target, beside the source",
        default=Options.key_strength,
        min=0,
        soft_max=2,
    )

    def as_options(self) -> Options:
        kinds = tuple(name for name in KINDS if getattr(self, name))
        return Options(kinds, **{name: getattr(self, name) for name in OPTION_NAMES})


class TransferSettings(TransferProperties, PropertyGroup):
    clear_others: _clear_others(default=True)
