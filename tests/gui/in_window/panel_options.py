"""Each option of each panel, with a value other than its default."""

import bpy
from window import demo_pair


def options_of(settings):
    """Those that a panel can show. The others have no tooltip."""
    shown = (each for each in settings.bl_rna.properties if each.is_runtime and each.description)
    return {each.identifier for each in shown}


def last_call(name):
    """The properties with which the operator last ran."""
    return bpy.context.window_manager.operator_properties_last(f"lbo_match.{name}")


TRANSFER = {
    **dict.fromkeys(("uv_maps", "seams", "sharp_edges", "materials", "shape_keys"), True),
    **dict.fromkeys(("colors", "attributes", "normalize", "fill", "keep_uv_maps"), True),
    "limit": 2,
    "key_names": "*",
    "key_strength": 0.5,
    "clear_others": False,
    "group": "neck",
    "groups": "ONE",
    "factor": 0.25,
    "mode": "MIX",
    "mask_group": "head",
    "mask": "GROUP",
    "vertex_groups": False,
}
RIG = {
    "actions": True,
    "limit": 1,
    "replace": True,
    "rest": "SOURCE",
    "fingers": False,
    "chains": True,
}
PARAMETERS = {
    "count": 4,
    "method": "PAPER",
    "weighting_count": 3,
    "signature_count": 4,
    "heat_count": 20,
    "threshold": 0.25,
    "alpha": 2.0,
}


def shown_colors():
    return demo_pair()[1].data.color_attributes.active_color_name


def marker_count():
    return len(bpy.data.collections["LBO Markers"].objects)
