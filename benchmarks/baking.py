"""The time and the memory of Bake, beside a Cycles bake of the same size at one sample.

Run from the project's root, on Linux. Cycles needs the two meshes on each other, so they share a
pose. It bakes the diffuse color alone; Bake is also run with four images.

    .venvs/blender-4.5/bin/python -m benchmarks.baking --zip dist/lbo_match-*.zip
"""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from buildtools.install import install, installed

from .resources import measured


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    parser.add_argument("--size", type=int, default=4096, help="of every image, on both sides")
    parser.add_argument("--vertices", type=int, default=20_000)
    arguments = parser.parse_args()
    install(arguments.zip)
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    source, target = (_person(name, arguments.vertices) for name in ("Source", "Target"))
    source.data.materials.append(bpy.data.materials.new("Look"))
    source.data.materials[0].use_nodes = True
    _add_texture(source, "Base Color", arguments.size)
    bpy.ops.lbo_match.match(source="Source", target="Target")

    def bake() -> None:
        bpy.ops.lbo_match.bake(target="Target", size=arguments.size)

    rows = {"Bake, color": measured(bake)}
    rows["Cycles, color"] = measured(_cycles_bake(source, target, arguments.size))
    for channel in "Roughness", "Metallic", "Normal":
        _add_texture(source, channel, arguments.size)
    rows["Bake, four images"] = measured(bake)
    for name, (seconds, before, peak) in rows.items():
        ratio = seconds / rows["Cycles, color"][0]
        print(f"{name:<20}{seconds:6.1f} s{ratio:6.2f} times{peak - before:6.0f} MB", flush=True)


def _person(name: str, vertex_count: int) -> Any:
    import bpy

    model = installed("core.demo.biped").biped(vertex_count, seed=ord(name[0]))
    add = installed("lbo_match_addon.actions.demo_pair").mesh_object
    obj = add(bpy.context.scene.collection, name, model.rest, model.faces)
    bpy.ops.object.select_all(action="DESELECT")
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.uv.smart_project(angle_limit=1.15 if name == "Source" else 1, island_margin=0.002)
    bpy.ops.object.mode_set(mode="OBJECT")
    return obj


def _add_texture(obj: Any, channel: str, size: int) -> None:
    import bpy

    tree = obj.data.materials[0].node_tree
    node, socket = (
        tree.nodes.new("ShaderNodeTexImage"),
        tree.nodes["Principled BSDF"].inputs[channel],
    )
    node.image = bpy.data.images.new(channel, size, size, is_data=channel != "Base Color")
    pixels = installed("core.colors").checker_texture(size // 4, 64).astype(np.float32)
    node.image.pixels.foreach_set(np.tile(pixels, (4, 4, 1)).ravel())
    node.image.pack()
    if channel == "Normal":
        normals = tree.nodes.new("ShaderNodeNormalMap")
        tree.links.new(normals.outputs[0], socket)
        socket = normals.inputs["Color"]
    tree.links.new(node.outputs[0], socket)


def _cycles_bake(source: Any, target: Any, size: int) -> Callable[[], None]:
    """Into the material that Bake has made. The image is packed, as ours is."""
    import bpy

    scene, nodes = bpy.context.scene, target.active_material.node_tree.nodes
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 1, False
    nodes.active = nodes.new("ShaderNodeTexImage")
    nodes.active.image = image = bpy.data.images.new("Cycles", size, size)
    for obj in scene.objects:
        obj.select_set(obj in (source, target))
    bpy.context.view_layer.objects.active = target
    options = {"pass_filter": {"COLOR"}, "use_selected_to_active": True, "cage_extrusion": 0.005}
    return lambda: (bpy.ops.object.bake(type="DIFFUSE", **options), image.pack())[1]


if __name__ == "__main__":
    main()
    os._exit(0)  # bpy can hang at exit.
