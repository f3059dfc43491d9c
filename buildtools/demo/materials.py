"""Materials that shade themselves, so that a render has no noise and needs no lights or GPU."""

from typing import Any

import bpy
from bpy.types import Material

LIGHT = (-0.35, 0.45, 0.82)
AMBIENT = 0.3


def shaded(node_type: str, **settings: Any) -> Material:
    """The color from a new node with these settings, darker where it turns from the light."""
    material, nodes, link = _emission()
    color = nodes.new(node_type)
    for name, value in settings.items():
        setattr(color, name, value)
    link(color.outputs["Color"], nodes["Emission"].inputs["Color"])

    facing = nodes.new("ShaderNodeVectorMath")
    facing.operation = "DOT_PRODUCT"
    facing.inputs[1].default_value = LIGHT
    link(nodes.new("ShaderNodeNewGeometry").outputs["Normal"], facing.inputs[0])
    brightness = nodes.new("ShaderNodeMapRange")
    brightness.inputs["To Min"].default_value = AMBIENT
    link(facing.outputs["Value"], brightness.inputs["Value"])
    link(brightness.outputs["Result"], nodes["Emission"].inputs["Strength"])
    return material


def flat(gray: float) -> Material:
    material, nodes, _ = _emission()
    nodes["Emission"].inputs["Color"].default_value = (gray, gray, gray, 1)
    return material


def _emission() -> tuple[Material, Any, Any]:
    material = bpy.data.materials.new("Figure")
    if material.node_tree is None:
        material.use_nodes = True
    material.cycles.emission_sampling = "NONE"
    nodes, link = material.node_tree.nodes, material.node_tree.links.new
    nodes.clear()
    emission = nodes.new("ShaderNodeEmission")
    link(emission.outputs[0], nodes.new("ShaderNodeOutputMaterial").inputs["Surface"])
    return material, nodes, link
