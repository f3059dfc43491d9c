"""Rigged assets as cases: a posed, remeshed, bare copy whose true weights and UVs are known."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy  # isort: skip  # It provides bmesh.
import bmesh
import numpy as np

# File, mesh object and frames.
ASSETS = (("Fox.glb", "fox", (5, 10, 14, 20)), ("CesiumMan.glb", "Cesium_Man", (5, 12, 20, 35)))


@dataclass(frozen=True)
class Case:
    """The source at rest, the target, and the target's (n, groups) weights and (f, 3, 2) UVs."""

    source: Any
    target: Any
    true_weights: np.ndarray
    true_uv: np.ndarray


def load_case(path: Path, name: str, frame: int) -> Case:
    """Replace the scene. The target is centered on the source, which suits Data Transfer best."""
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(path))
    source = bpy.data.objects[name]
    posed = posed_copy(source, frame)
    target = _remeshed(posed)
    bpy.data.objects.remove(posed)
    target.location = _center(source) - _center(target)
    bpy.context.view_layer.update()

    case = Case(source, target, weights(target, source.vertex_groups.keys()), triangle_uv(target))
    strip(target)
    return case


def posed_copy(source: Any, frame: int) -> Any:
    """A still copy in the pose at `frame`. The source is left at rest."""
    armature = source.find_armature().data
    armature.pose_position = "POSE"
    bpy.context.scene.frame_set(frame)
    copy = frozen(source, "Posed")
    armature.pose_position = "REST"
    bpy.context.view_layer.update()
    return copy


def strip(obj: Any) -> None:
    obj.vertex_groups.clear()
    obj.data.materials.clear()
    while obj.data.uv_layers:
        obj.data.uv_layers.remove(obj.data.uv_layers[0])


def weights(obj: Any, names: list[str]) -> np.ndarray:
    table = np.zeros((len(obj.data.vertices), len(names)))
    columns = [names.index(group.name) for group in obj.vertex_groups]
    for vertex in obj.data.vertices:
        for member in vertex.groups:
            table[vertex.index, columns[member.group]] = member.weight
    return table


def triangle_uv(obj: Any) -> np.ndarray:
    uv = np.array([corner.vector for corner in obj.data.uv_layers[0].uv])
    return uv[np.array([triangle.loops for triangle in obj.data.loop_triangles])]


def _remeshed(obj: Any) -> Any:
    edit = bmesh.new()
    edit.from_mesh(obj.data)
    bmesh.ops.remove_doubles(edit, verts=edit.verts, dist=1e-6 * max(obj.dimensions))
    bmesh.ops.subdivide_edges(edit, edges=edit.edges, cuts=2, use_grid_fill=True)
    edit.to_mesh(obj.data)
    edit.free()
    obj.modifiers.new("Decimate", "DECIMATE").ratio = 0.5
    return frozen(obj, "Remeshed")


def frozen(obj: Any, name: str) -> Any:
    mesh = bpy.data.meshes.new_from_object(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()))
    mesh.transform(obj.matrix_world)
    copy = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(copy)
    return copy


def _center(obj: Any) -> np.ndarray:
    points = np.array([obj.matrix_world @ vertex.co for vertex in obj.data.vertices])
    return (points.min(axis=0) + points.max(axis=0)) / 2
