"""The transfer options, as both the sidebar and the Adjust Last Operation panel draw them."""

from bpy.types import Object, UILayout

from ..scene.records import match_record
from ..transfer.kind_table import KINDS
from .transfer_settings import TransferProperties


def draw_data(layout: UILayout, settings: TransferProperties) -> None:
    column = layout.column(align=True)
    for kind in KINDS:
        column.prop(settings, kind)


def draw_options(layout: UILayout, settings: TransferProperties, target: Object | None) -> None:
    record = match_record(target)
    layout.prop(settings, "mode")
    if settings.mode == "MIX":
        layout.prop(settings, "factor")
    layout.prop(settings, "mask")
    if settings.mask == "GROUP":
        _draw_group(layout, settings, "mask_group", target)
    layout.prop(settings, "fill")

    weights = layout.column()
    weights.active = "vertex_groups" in settings.as_options().kinds
    weights.label(text="Vertex Groups")
    weights.row().prop(settings, "groups", expand=True)
    if settings.groups == "ONE":
        _draw_group(weights, settings, "group", record.source if record else None)
    weights.prop(settings, "limit")
    weights.prop(settings, "normalize")


def _draw_group(
    layout: UILayout, settings: TransferProperties, name: str, owner: Object | None
) -> None:
    if owner:
        layout.prop_search(settings, name, owner, "vertex_groups", text="")
    else:
        layout.prop(settings, name, text="", icon="GROUP_VERTEX")
