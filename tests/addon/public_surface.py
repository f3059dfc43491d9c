"""Describes what scripts and saved files can see of the installed add-on, as flat facts."""

import bpy
from bl_ext.user_default.lbo_match.lbo_match_addon.batch.arguments import _parser


def describe():
    """{name: value}. Each enum item and choice is a fact of its own, so that more can be added."""
    facts = {}
    for name in dir(bpy.ops.lbo_match):
        operator = getattr(bpy.ops.lbo_match, name).get_rna_type()
        facts[f"bpy.ops.lbo_match.{name}"] = "operator"
        facts |= _properties(f"bpy.ops.lbo_match.{name}", operator.properties)
    for owner in bpy.types.Scene, bpy.types.Object, bpy.types.Mesh, bpy.types.Action:
        added = [each for each in owner.bl_rna.properties if each.identifier.startswith("lbo_")]
        facts |= _properties(owner.__name__, added)
    for action in _parser()._actions:
        for flag in action.option_strings or [action.dest]:
            facts[f"command {flag}"] = [action.nargs, action.required, action.default]
            facts |= {f"command {flag} {choice}": "choice" for choice in action.choices or ()}
    return facts


def _properties(path, properties):
    facts = {}
    for each in properties:
        name = f"{path}.{each.identifier}"
        if not each.is_runtime:
            continue
        if each.type in ("POINTER", "COLLECTION"):
            facts[name] = [each.type]
            if each.fixed_type.base.identifier == "PropertyGroup":
                facts |= _properties(name, each.fixed_type.properties)
        elif each.type in ("INT", "FLOAT"):
            facts[name] = [each.type, each.default, each.hard_min, each.hard_max]
        else:
            facts[name] = [each.type, each.default]
        if each.type == "ENUM":  # A .blend stores the item's number.
            facts |= {f"{name} {item.identifier}": item.value for item in each.enum_items}
    return facts
