"""Add Template: a generated character with a rig and a motion."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Context, Object

from ...core.arrays import Floats, Ints
from ...core.demo.biped import Biped, biped
from ...core.demo.creature import SKELETON, creature
from ...core.demo.gait import BIPED_WALK, CREATURE_WALK
from ...core.demo.skeleton import Skeleton
from ...core.plans.catalog import PLANS
from ...core.plans.cycles import cycle
from ...core.plans.plan import Gait
from ...core.plans.template_bodies import template_body
from ..rigging.generated_rigs import add_armature, add_cycle, bind
from .demo_pair import mesh_object, shown_corners

VERTEX_COUNT = 6000
CLEARANCE = 1.5  # From the objects that are already there.
# These have bodies with hands, ears and faces, which say more than their plans' tables do.
SCULPTED = {"BIPED": BIPED_WALK, "QUADRUPED": CREATURE_WALK}


class Template(NamedTuple):
    vertices: Floats
    faces: Ints
    weights: Floats
    skeleton: Skeleton
    fronts: Floats
    gait: Gait
    motions: Floats


def add_template(context: Context, kind: str) -> Object:
    """Returns the mesh, whose parent is the armature. It stands left of all that is shown."""
    name, model = kind.title(), _sculpted(kind) if kind in SCULPTED else _from_table(kind)
    skeleton = model.skeleton
    sides = [corner.x for corner in shown_corners(context)]
    collection = bpy.data.collections.new(f"{name} Template")
    context.scene.collection.children.link(collection)
    rig = add_armature(collection, f"{name} Rig", skeleton, model.fronts)
    rig.location.x, rig.show_in_front = min(sides) - CLEARANCE if sides else 0, True
    body = mesh_object(collection, name, model.vertices, model.faces)
    bind(body, rig, skeleton, model.weights)
    add_cycle(rig, f"{name} {model.gait.value}", skeleton, model.motions)
    context.view_layer.update()
    return body


def _sculpted(kind: str) -> Template:
    model = biped(VERTEX_COUNT) if kind == "BIPED" else creature(VERTEX_COUNT)
    skeleton = model.skeleton if isinstance(model, Biped) else SKELETON
    motions = SCULPTED[kind].motions(skeleton)
    fronts = _fronts(skeleton)
    return Template(model.rest, model.faces, model.weights, skeleton, fronts, Gait.WALK, motions)


def _from_table(kind: str) -> Template:
    body, faces = template_body(PLANS[kind], VERTEX_COUNT)
    gait, motions = cycle(PLANS[kind], body)
    chains, weights = body.chains, body.weights.toarray()
    motions = motions.swapaxes(-1, -2)
    return Template(body.vertices, faces, weights, chains.skeleton, chains.fronts, gait, motions)


def _fronts(skeleton: Skeleton) -> Floats:
    """Z points down on arms that reach sideways, up on bones that reach ahead, and else ahead."""
    spans = np.abs(skeleton.tails - skeleton.heads)
    fronts = np.array([(0.0, 0, -1), (0, 0, 1), (0, -1, 0)])[spans.argmax(axis=1)]
    fronts[["Thumb" in name for name in skeleton.names]] = 0, 0, -1
    return fronts
