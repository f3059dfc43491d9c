"""The collection, meshes and materials that markers share. A tag tells them from the user's."""

from collections.abc import Sequence
from typing import Any

import bmesh
import bpy
from bpy.types import ID, Collection, Material, Mesh, Scene

COLLECTION = "LBO Markers"
TAG = "lbo_match_asset"
SHAPES = {"ball": (42, 1.0), "diamond": (6, 1.7)}  # How many vertices, at what radius.


def find_collection(scene: Scene) -> Collection | None:
    """Under any name."""
    found = (each for each in scene.collection.children_recursive if TAG in each)
    return next((each for each in found if not (each.library or each.override_library)), None)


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
            bmesh.ops.create_uvsphere(editable, u_segments=4, v_segments=2, radius=SHAPES[shape][1])
        else:
            bmesh.ops.create_icosphere(editable, subdivisions=2, radius=SHAPES[shape][1])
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


def is_asset(block: ID | None) -> bool:
    """We made it, and the user has neither renamed nor reshaped it."""
    if block is None or TAG not in block or block.library or block.override_library:
        return False
    if isinstance(block, Mesh):
        count, radius = SHAPES.get(block[TAG], (0, 0))
        if len(block.vertices) != count or block.shape_keys:
            return False
        if any(abs(vertex.co.length - radius) > 1e-4 for vertex in block.vertices):
            return False
    return block.name.startswith(("LBO Marker", ".LBO Marker"))


def remove_unused_assets() -> None:
    """A collection's one user is its parent. A second one is an instance or a modifier."""
    collections = (each for each in bpy.data.collections if TAG in each and each.users <= 1)
    unused = [
        *(each for each in collections if not (each.objects or each.children)),
        *(each for each in (*bpy.data.meshes, *bpy.data.materials) if not each.users),
    ]
    bpy.data.batch_remove(list(filter(is_asset, unused)))


def _find(blocks: Any, tag: str) -> Any:
    return next((each for each in blocks if each.get(TAG) == tag and is_asset(each)), None)
