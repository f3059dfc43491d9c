"""Generated objects for the benchmarks that run in Blender, with the extension installed."""

from typing import Any

from buildtools.install import installed


def creature_object(name: str, vertex_count: int, seed: int, pose: str) -> Any:
    import bpy

    model = installed("core.demo.creature").creature(vertex_count, seed)
    add = installed("lbo_match_addon.actions.demo_pair").mesh_object
    return add(bpy.context.scene.collection, name, model.posed(pose), model.faces)
