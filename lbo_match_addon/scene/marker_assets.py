"""The collection, meshes and materials that markers share. A tag tells them from the user's."""

from collections.abc import Sequence
from typing import Any

import bmesh
import bpy
from bpy.types import Collection, Material, Mesh, Scene

COLLECTION = "LBO Markers"
TAG = "lbo_match_asset"


def find_collection(scene: Scene) -> Collection | None:
    return _find(scene.collection.children_recursive, "collection")


def marker_collection(scene: Scene) -> Collection:
    collection = find_collection(scene)
    if collection is None:
        collection = bpy.data.collections.new(COLLECTION)
        collection[TAG] = "collection"
        scene.collection.children.link(collection)
    return collection


def marker_mesh(is_landmark: bool) -> Mesh:
    """A unit ball, or a diamond for landmarks."""
    shape = "diamond" if is_landmark else "ball"
    mesh = _find(bpy.data.meshes, shape)
    if mesh is None:
        mesh = bpy.data.meshes.new(f"LBO Marker {shape.title()}")
        mesh[TAG] = shape
        editable = bmesh.new()
        if is_landmark:
            bmesh.ops.create_uvsphere(editable, u_segments=4, v_segments=2, radius=1.7)
        else:
            bmesh.ops.create_icosphere(editable, subdivisions=2, radius=1)
        editable.to_mesh(mesh)
        editable.free()
        mesh.materials.append(None)
        if not is_landmark:
            mesh.shade_smooth()
    return mesh


def marker_material(number: int, color: Sequence[float]) -> Material:
    material = _find(bpy.data.materials, f"color {number}")
    if material is None:
        # The leading dot keeps it out of the user's material lists.
        material = bpy.data.materials.new(f".LBO Marker {number:02}")
        material[TAG] = f"color {number}"
        material.diffuse_color = color
        for node in material.node_tree.nodes if material.node_tree else ():
            if node.type == "BSDF_PRINCIPLED":
                node.inputs["Base Color"].default_value = color
    return material


def remove_unused_assets() -> None:
    unused = [
        *(each for each in bpy.data.collections if not (each.objects or each.children)),
        *(each for each in (*bpy.data.meshes, *bpy.data.materials) if not each.users),
    ]
    bpy.data.batch_remove([each for each in unused if TAG in each and not each.library])


def _find(blocks: Any, tag: str) -> Any:
    return next((each for each in blocks if each.get(TAG) == tag and not each.library), None)
