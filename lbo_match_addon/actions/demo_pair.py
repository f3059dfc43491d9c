"""The demo creature as Blender objects."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Context, Material, Object
from mathutils import Matrix, Vector

from ...core.arrays import Floats, Ints
from ...core.colors import checker_texture
from ...core.demo.creature import SKELETON, Creature, creature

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
    source.parent = source.modifiers.new("Armature", "ARMATURE").object = _rig(context, collection)
    source.parent.location = place
    target = mesh_object(collection, "Demo Target", bare.posed(TARGET_POSE), bare.faces)
    target.location = place + TARGET_OFFSET
    context.view_layer.update()
    return source, target


def _free_place(context: Context) -> Vector:
    ends = [
        (obj.matrix_world @ Vector(corner)).y
        for obj in context.visible_objects
        if obj.type == "MESH"
        for corner in obj.bound_box
    ]
    return Vector((0, max(ends) + CLEARANCE if ends else 0, 0))


def mesh_object(collection: Collection, name: str, vertices: Floats, faces: Ints) -> Object:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(vertices.tolist(), [], faces.tolist(), shade_flat=False)
    obj = bpy.data.objects.new(name, mesh)
    collection.objects.link(obj)
    return obj


def _dress(obj: Object, model: Creature) -> None:
    obj.data.uv_layers.new().uv.foreach_set("vector", model.uv.astype(np.float32).ravel())
    obj.data.materials.append(_grid_material())
    for name, weights in zip(SKELETON.names, model.weights.T, strict=True):
        group = obj.vertex_groups.new(name=name)
        for vertex in np.flatnonzero(weights).tolist():  # Vertex groups have no bulk call.
            group.add([vertex], weights[vertex], "REPLACE")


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


def _rig(context: Context, collection: Collection) -> Object:
    rig = bpy.data.objects.new("Demo Rig", bpy.data.armatures.new("Demo Rig"))
    rig.data.display_type = "STICK"
    collection.objects.link(rig)
    for obj in list(context.view_layer.objects.selected):  # Or they enter Edit Mode with it.
        obj.select_set(False)
    context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    bones = rig.data.edit_bones
    for index, name in enumerate(SKELETON.names):
        bone, parent = bones.new(name), SKELETON.parents[index]
        bone.head, bone.tail = SKELETON.heads[index], SKELETON.tails[index]
        bone.parent = bones[SKELETON.names[parent]] if parent >= 0 else None
    bpy.ops.object.mode_set(mode="OBJECT")

    motions = SKELETON.pose_matrices(SOURCE_POSE)
    for name, parent, motion in zip(SKELETON.names, SKELETON.parents, motions, strict=True):
        relative = np.linalg.inv(motions[parent]) @ motion if parent >= 0 else motion
        rest = rig.data.bones[name].matrix_local
        rig.pose.bones[name].matrix_basis = rest.inverted() @ Matrix(relative.tolist()) @ rest
    return rig
