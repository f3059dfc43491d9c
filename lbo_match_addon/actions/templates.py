"""Add Template: a generated character with a rig and a walk."""

import bpy
import numpy as np
from bpy.types import Context, Object
from mathutils import Vector

from ...core.arrays import Floats
from ...core.demo.biped import Biped, biped
from ...core.demo.creature import SKELETON, Creature, creature
from ...core.demo.gait import BIPED_WALK, CREATURE_WALK
from ...core.demo.skeleton import Skeleton
from ..rigging.generated_rigs import add_armature, add_cycle, bind
from .demo_pair import mesh_object

VERTEX_COUNT = 6000
CLEARANCE = 1.5  # From the objects that are already there.


def add_template(context: Context, kind: str) -> Object:
    """Returns the mesh, whose parent is the armature. It stands left of all that is shown."""
    model: Biped | Creature
    if kind == "BIPED":
        model = biped(VERTEX_COUNT)
        name, skeleton, walk = "Biped", model.skeleton, BIPED_WALK
    else:
        model = creature(VERTEX_COUNT)
        name, skeleton, walk = "Quadruped", SKELETON, CREATURE_WALK
    sides = [
        (obj.matrix_world @ Vector(corner)).x
        for obj in context.visible_objects
        if obj.type == "MESH"
        for corner in obj.bound_box
    ]
    collection = bpy.data.collections.new(f"{name} Template")
    context.scene.collection.children.link(collection)
    rig = add_armature(collection, f"{name} Rig", skeleton, _fronts(skeleton))
    rig.location.x, rig.show_in_front = min(sides) - CLEARANCE if sides else 0, True
    body = mesh_object(collection, name, model.rest, model.faces)
    bind(body, rig, skeleton, model.weights)
    add_cycle(rig, f"{name} Walk", skeleton, walk.motions(skeleton))
    context.view_layer.update()
    return body


def _fronts(skeleton: Skeleton) -> Floats:
    """Z points down on arms that reach sideways, up on bones that reach ahead, and else ahead."""
    spans = np.abs(skeleton.tails - skeleton.heads)
    fronts = np.array([(0.0, 0, -1), (0, 0, 1), (0, -1, 0)])[spans.argmax(axis=1)]
    fronts[["Thumb" in name for name in skeleton.names]] = 0, 0, -1
    return fronts
