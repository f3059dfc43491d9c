"""All that a file holds, to compare before and after."""

import bpy
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.data_blocks import all_blocks
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.data_state import facts

from . import planted


def whole_file():
    """By data-block: every property, our records, the weights, and the selection."""
    bpy.context.view_layer.update()
    found = {}
    for block in *all_blocks(), *bpy.data.shape_keys:
        described = (
            [] if isinstance(block, bpy.types.Scene) else list(map(repr, facts([block], {})))
        )
        names = [each for each in dir(block) if each.startswith("lbo_match")]
        records = {name: _record(block, name) for name in names if block.is_property_set(name)}
        found[block.id_type, block.name] = described, {k: v for k, v in records.items() if v != {}}
    for obj in bpy.context.scene.objects:
        weights = planted.contents(obj)["groups"] if obj.vertex_groups else None
        colors = obj.data.color_attributes.active_color_name if obj.type == "MESH" else None
        place = [round(value, 5) for row in obj.matrix_world for value in row]
        found["SHOWN", obj.name] = weights, colors, place, obj.select_get(), obj.mode
    spaces = [area.spaces.active for screen in bpy.data.screens for area in screen.areas]
    views = [(s.shading.type, s.shading.color_type) for s in spaces if s.type == "VIEW_3D"]
    return found | {"active": repr(bpy.context.view_layer.objects.active), "views": views}


def differences(before, after):
    """The names of what differs."""
    return [key for key in before | after if before.get(key) != after.get(key)]


def _record(owner, name):
    """Through the properties, as the add-on reads them."""
    value = getattr(owner, name)
    if value is None:  # Merely reading an empty pointer stores it.
        return None
    if isinstance(value, bpy.types.PropertyGroup):
        return _fields(value)
    if isinstance(value, bpy.types.bpy_prop_collection):
        return list(map(_fields, value))
    return tuple(value) if isinstance(value, bpy.types.bpy_prop_array) else repr(value)


def _fields(group):
    names = [each.identifier for each in group.bl_rna.properties if each.identifier != "rna_type"]
    fields = {name: _record(group, name) for name in names if group.is_property_set(name)}
    fields["archive"] = group.get("archive")
    return {name: value for name, value in fields.items() if value not in (None, [])}
