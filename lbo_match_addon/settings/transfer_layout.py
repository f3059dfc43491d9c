"""The transfer options, as both the sidebar and the Adjust Last Operation panel draw them."""

from bpy.types import Object, UILayout

from ..scene.pair_records import matched_meshes
from .transfer_settings import TransferProperties


def draw_options(layout: UILayout, settings: TransferProperties, target: Object | None) -> None:
    on_source, on_target = matched_meshes(target) if target else ([], [])
    layout.prop(settings, "mode")
    if settings.mode == "MIX":
        layout.prop(settings, "factor")
    layout.prop(settings, "mask")
    if settings.mask == "GROUP":
        _draw_group(layout, settings, "mask_group", on_target)
    layout.prop(settings, "fill")
    uv_maps = layout.column()
    uv_maps.active = "uv_maps" in settings.as_options().kinds
    uv_maps.prop(settings, "keep_uv_maps")

    weights = layout.column()
    weights.active = "vertex_groups" in settings.as_options().kinds
    weights.label(text="Vertex Groups")
    weights.row().prop(settings, "groups", expand=True)
    if settings.groups == "ONE":
        _draw_group(weights, settings, "group", on_source)
    elif settings.mode == "REPLACE":
        weights.prop(settings, "clear_others")
    weights.prop(settings, "limit")
    weights.prop(settings, "normalize")

    keys = layout.column()
    keys.active = "shape_keys" in settings.as_options().kinds
    keys.label(text="Shape Keys")
    keys.prop(
        settings, "key_names", text="", icon="SHAPEKEY_DATA", placeholder="All, or eye*, jaw*"
    )
    keys.prop(settings, "key_strength")


def _draw_group(
    layout: UILayout, settings: TransferProperties, name: str, meshes: list[Object]
) -> None:
    """Offers the longest list of groups. The name of another mesh's group can be typed."""
    if meshes:
        owner = max(meshes, key=lambda mesh: len(mesh.vertex_groups))
        layout.prop_search(
            settings, name, owner, "vertex_groups", text="", results_are_suggestions=len(meshes) > 1
        )
    else:
        layout.prop(settings, name, text="", icon="GROUP_VERTEX")
