"""The demo creature as Blender objects."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Context, Material, Object
from mathutils import Vector

from ...core.arrays import Floats, Ints
from ...core.colors import checker_texture
from ...core.demo.creature import SKELETON, Creature, creature
from ..rigging.armature_arrays import as_matrix
from ..rigging.generated_rigs import add_armature, bind, pose_bases
from ..scene.buffers import write_array

SOURCE_VERTICES, SOURCE_POSE = 3000, "trot"
TARGET_VERTICES, TARGET_POSE = 4000, "rear"
TARGET_OFFSET = Vector((1.0, 2.8, 0))  # Side by side, as seen from Blender's first view.
TEXTURE_SIZE, TEXTURE_SQUARES = 512, 64
CLEARANCE = 4.0  # From the objects that are already there.


def add_demo_pair(context: Context) -> tuple[Object, Object]:
    """A source with a rig, weights, UVs and a texture, and a target with nothing but a shape."""
    place = _free_place(context)
    collection = bpy.data.collections.new("LBO Demo")
    context.scene.collection.children.link(collection)

    rigged, bare = creature(SOURCE_VERTICES, seed=0), creature(TARGET_VERTICES, seed=1)
    source = mesh_object(collection, "Demo Source", rigged.rest, rigged.faces)
    _dress(source, rigged)
    bind(source, _rig(collection), SKELETON, rigged.weights)
    source.parent.location = place
    target = mesh_object(collection, "Demo Target", bare.posed(TARGET_POSE), bare.faces)
    target.location = place + TARGET_OFFSET
    context.view_layer.update()
    return source, target


def _free_place(context: Context) -> Vector:
    ends = [corner.y for corner in shown_corners(context)]
    return Vector((0, max(ends) + CLEARANCE if ends else 0, 0))


def shown_corners(context: Context) -> list[Vector]:
    """Of the bounding boxes of all visible meshes, in the world."""
    meshes = (obj for obj in context.visible_objects if obj.type == "MESH")
    return [obj.matrix_world @ Vector(corner) for obj in meshes for corner in obj.bound_box]


def mesh_object(collection: Collection, name: str, vertices: Floats, faces: Ints) -> Object:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(vertices.tolist(), [], faces.tolist(), shade_flat=False)
    obj = bpy.data.objects.new(name, mesh)
    collection.objects.link(obj)
    return obj


def _dress(obj: Object, model: Creature) -> None:
    write_array(obj.data.uv_layers.new().uv, "vector", model.uv)
    obj.data.materials.append(_grid_material())


def _grid_material() -> Material:
    image = bpy.data.images.new("Demo Grid", TEXTURE_SIZE, TEXTURE_SIZE)
    pixels: Any = image.pixels
    pixels.foreach_set(checker_texture(TEXTURE_SIZE, TEXTURE_SQUARES).astype(np.float32).ravel())
    image.pack()
    material = bpy.data.materials.new("Demo Grid")
    if material.node_tree is None:
        material.use_nodes = True
    nodes = material.node_tree.nodes
    shader = next(node for node in nodes if node.type == "BSDF_PRINCIPLED")
    texture = nodes.active = nodes.new("ShaderNodeTexImage")
    texture.image, texture.location = image, shader.location - Vector((300, 0))
    material.node_tree.links.new(texture.outputs["Color"], shader.inputs["Base Color"])
    return material


def _rig(collection: Collection) -> Object:
    rig = add_armature(collection, "Demo Rig", SKELETON)
    bases = pose_bases(rig, SKELETON, SKELETON.pose_matrices(SOURCE_POSE))
    for name, basis in zip(SKELETON.names, bases, strict=True):
        rig.pose.bones[name].matrix_basis = as_matrix(basis)
    return rig
