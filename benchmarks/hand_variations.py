"""Cuffs, gloves, closed fingers and fists for a rigged character, made from its own rig."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import bpy  # isort: skip  # It provides bmesh and mathutils.
import bmesh
from mathutils import Matrix, Vector

from .character_parts import FINGERS, finger, joints, limb_bones

# In radians, at each joint from the knuckle on.
FIST, THUMB_IN_FIST = (1.3, 1.5, 0.9), (0.4, 0.6, 0.7)
CLOSING = 0.85  # Of the distance between the knuckles: what is left of it between the tips.
# In lengths from the wrist to the middle finger's last joint.
GLOVE_THICKNESS, GLOVE_SLEEVE, GLOVE_FLARE = 0.015, 0.45, 0.3
CUFF_RINGS = ((-0.55, 0.3), (-0.1, 0.3), (0.2, 0.42), (0.2, 0.36), (-0.05, 0.24))  # Along; radius.
CUFF_SIDES = 16


class _Hand:
    def __init__(self, armature: Any, side: str) -> None:
        self.armature, self.side = armature, side
        bones = armature.pose.bones
        self.fingers = [[b for b in bones if finger(b) == f"{side} {name}"][:3] for name in FINGERS]
        self.wrist = joints(armature)[f"{side} arm hand"]
        self.along = self.at(self.fingers[2][-1]) - self.wrist
        self.across = (self.at(self.fingers[4][0]) - self.at(self.fingers[1][0])).normalized()
        self.palm = self.along.cross(self.across).normalized() * (-1 if side == "L" else 1)

    def at(self, bone: Any) -> Vector:
        return self.armature.matrix_world @ bone.head

    def turn(self, bone: Any, angle: float, axis: Vector) -> None:
        world, joint = self.armature.matrix_world, Matrix.Translation(self.at(bone))
        turn = joint @ Matrix.Rotation(angle, 4, axis) @ joint.inverted()
        bone.matrix = world.inverted() @ turn @ world @ bone.matrix
        bpy.context.view_layer.update()


def closed(hand: _Hand, _: list[Any]) -> Iterator[Any]:
    middle = hand.at(hand.fingers[2][0])
    for first, *_, last in hand.fingers[1:]:
        way, aside = hand.at(last) - hand.at(first), (hand.at(first) - middle).dot(hand.across)
        wanted = hand.along.normalized() * way.length - (1 - CLOSING) * aside * hand.across
        angle = way.normalized().cross(wanted.normalized()).dot(hand.palm)
        hand.turn(first, angle, hand.palm)
    yield from ()


def fists(hand: _Hand, meshes: list[Any]) -> Iterator[Any]:
    yield from closed(hand, meshes)
    for number, chain in enumerate(hand.fingers):
        way = hand.at(chain[-1]) - hand.at(chain[0])
        axis = way.cross(hand.palm + 2 * hand.across * (number == 0))
        for bone, angle in zip(chain, FIST if number else THUMB_IN_FIST, strict=False):
            hand.turn(bone, angle, axis)


def gloves(hand: _Hand, meshes: list[Any]) -> Iterator[Any]:
    """A second skin over the hand, which flares up the forearm."""
    for obj in meshes:
        glove, mesh = _copy_of(obj), bmesh.new()
        mesh.from_mesh(obj.data)
        mesh.transform(obj.matrix_world)
        bmesh.ops.remove_doubles(mesh, verts=mesh.verts, dist=1e-5 * hand.along.length)
        mesh.normal_update()
        far = []
        for vertex, normal in [(each, each.normal.copy()) for each in mesh.verts]:
            up = -(vertex.co - hand.wrist).dot(hand.along) / hand.along.length_squared
            if up > GLOVE_SLEEVE or (vertex.co - hand.wrist).length > 1.6 * hand.along.length:
                far.append(vertex)
            vertex.co += normal * hand.along.length * (GLOVE_THICKNESS + GLOVE_FLARE * max(up, 0))
        bmesh.ops.delete(mesh, geom=far)
        yield from _finished(glove, mesh)


def cuffs(hand: _Hand, meshes: list[Any]) -> Iterator[Any]:
    """A wide sleeve's end with its lining, which hides the wrist."""
    cuff, mesh = _copy_of(meshes[0]), bmesh.new()
    name = limb_bones(hand.armature)[f"{hand.side} arm lower"].name
    group = (cuff.vertex_groups.get(name) or cuff.vertex_groups.new(name=name)).index
    weights, rings = mesh.verts.layers.deform.verify(), []
    for along, radius in CUFF_RINGS:
        turns = (Matrix.Rotation(6.283 * n / CUFF_SIDES, 3, hand.along) for n in range(CUFF_SIDES))
        center, out = hand.wrist + along * hand.along, radius * hand.along.length * hand.palm
        rings.append([mesh.verts.new(center + turn @ out) for turn in turns])
    for ring, following in pairwise(rings):
        for n in range(CUFF_SIDES):
            mesh.faces.new([ring[n - 1], ring[n], following[n], following[n - 1]])
    for vertex in mesh.verts:
        vertex[weights][group] = 1
    yield from _finished(cuff, mesh)


VARIATIONS = {each.__name__: each for each in (cuffs, gloves, closed, fists)}


def with_hands(variation: str, armature: Any, meshes: list[Any]) -> list[Any]:
    """Pose the rig, or add to the meshes, of a character that has all its fingers."""
    names = {finger(bone) for bone in armature.data.bones}
    sides = [side for side in "LR" if {f"{side} {name}" for name in FINGERS} <= names]
    hands = [_Hand(armature, side) for side in sides]
    return meshes + [obj for hand in hands for obj in VARIATIONS[variation](hand, meshes)]


def _copy_of(obj: Any) -> Any:
    copy = obj.copy()
    copy.data = obj.data.copy()
    copy.shape_key_clear()
    return copy


def _finished(obj: Any, mesh: Any) -> Iterator[Any]:
    if mesh.faces:
        mesh.transform(obj.matrix_world.inverted())
        mesh.to_mesh(obj.data)
        bpy.context.scene.collection.objects.link(obj)
        bpy.context.view_layer.update()
        yield obj
