"""An armature object as the core's `Bones`, in the world, and back."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core.arrays import Bools, Floats, length, normalized
from ...core.rigging.bones import Bones, Chain, frames_toward, moved
from ..scene.buffers import read_array

THICKNESSES = ("bbone_x", "bbone_z", "envelope_distance", "head_radius", "tail_radius")
SHORTEST_BONE, SHORTEST_SHARE = 1e-5, 1e-4  # The share is of its distance from the origin.
COPYING = ("COPY_ROTATION", "COPY_TRANSFORMS")


def bone_names(rig: Object) -> list[str]:
    """In the order of `Bones`. Blender lists parents first."""
    return rig.data.bones.keys()


def world_matrix(obj: Object) -> Floats:
    """(4, 4) for points as rows."""
    return np.array(obj.matrix_world, float).T


def as_matrix(matrix: Floats) -> Matrix:
    return Matrix(matrix.T.tolist())


def read_bones(rig: Object) -> Bones:
    bones, to_world = rig.data.bones, world_matrix(rig)
    number = {name: index for index, name in enumerate(bone_names(rig))}
    heads = moved(read_array(bones, "head_local", float, 3), to_world)
    tails = moved(read_array(bones, "tail_local", float, 3), to_world)
    fronts = read_array(bones, "matrix_local", float, 16)[:, 8:11] @ to_world[:3, :3]
    frames = frames_toward(heads, tails, fronts)

    chains: list[Chain] = []
    leaders: dict[int, int] = {}
    for bone, constraint in constraints(rig):
        own = number[bone.name]
        if constraint.type == "IK" and constraint.chain_count == 2:
            lower = bone if constraint.use_tail else bone.parent
            pole = (
                number.get(constraint.pole_subtarget, -1) if constraint.pole_target == rig else -1
            )
            if lower and lower.parent:
                chains.append(Chain(number[lower.parent.name], number[lower.name], pole))
        elif constraint.type in COPYING and constraint.target == rig:
            leader = number.get(constraint.subtarget, own)
            is_aligned = np.abs(frames[own] - frames[leader]).max() < 1e-3
            if leader != own and is_aligned and constraint.owner_space in ("WORLD", "POSE"):
                leaders.setdefault(own, leader)
    parents = np.array([number[bone.parent.name] if bone.parent else -1 for bone in bones])
    return Bones(parents, heads, tails, frames, tuple(chains), leaders)


def read_pose(rig: Object, names: list[str], field: str) -> Floats:
    """(b, 4, 4) one of the matrices of the pose bones `names`."""
    bones = rig.pose.bones
    number = {name: index for index, name in enumerate(bones.keys())}
    return read_array(bones, field, float, 16).reshape(-1, 4, 4)[[number[name] for name in names]]


def write_bones(rig: Object, names: list[str], bones: Bones, chosen: Bools | None = None) -> None:
    """Move the rest pose. When all bones move, their thicknesses and envelopes grow with them."""
    to_local = np.linalg.inv(world_matrix(rig))
    heads, tails = moved(bones.heads, to_local), moved(bones.tails, to_local)
    _lengthen(rig, names, heads, tails, normalized(bones.frames[:, 1] @ to_local[:3, :3]))
    fronts = normalized(bones.frames[:, 2] @ to_local[:3, :3])
    rows = range(len(names)) if chosen is None else np.flatnonzero(chosen).tolist()
    old = {bone.name: bone for bone in rig.data.bones}
    growth = np.median(length(tails - heads) / [old[name].length for name in names])
    sizes = [
        (name, size, growth * getattr(old[name], size))
        for name in (names if chosen is None else ())
        for size in THICKNESSES
    ]
    with editing(rig) as edit_bones:
        by_name = dict(edit_bones.items())
        for row in rows:
            by_name[names[row]].head, by_name[names[row]].tail = heads[row], tails[row]
        for row in rows:
            by_name[names[row]].align_roll(fronts[row])
        for name, size, value in sizes:
            setattr(by_name[name], size, value)


def _lengthen(rig: Object, names: list[str], heads: Floats, tails: Floats, axes: Floats) -> None:
    """In place. Blender deletes a bone whose ends it can hardly tell apart in single precision."""
    shortest = np.maximum(SHORTEST_SHARE * length(heads), SHORTEST_BONE)
    bones, number = dict(rig.data.bones.items()), {name: row for row, name in enumerate(names)}
    for row, name in enumerate(names):
        if bones[name].use_connect and bones[name].parent:
            heads[row] = tails[number[bones[name].parent.name]]
        if length(tails[row] - heads[row]) < shortest[row]:
            tails[row] = heads[row] + shortest[row] * axes[row]


def constraints(rig: Object) -> list[tuple[Any, Any]]:
    """Each constraint of the bones, after its pose bone."""
    return [(bone, each) for bone in rig.pose.bones for each in bone.constraints]


def clear_pose(rig: Object) -> None:
    for bone in rig.pose.bones:
        bone.matrix_basis = Matrix()


@contextmanager
def editing(rig: Object) -> Iterator[Any]:
    """The edit bones of a visible armature. The selection is left as it was."""
    objects = bpy.context.view_layer.objects
    active, selected = objects.active, list(objects.selected)
    for obj in selected:  # Or they enter Edit Mode with it.
        obj.select_set(False)
    objects.active, mirrors = rig, rig.data.use_mirror_x
    rig.data.use_mirror_x = False
    try:
        with bpy.context.temp_override(active_object=rig, object=rig, edit_object=rig):
            bpy.ops.object.mode_set(mode="EDIT")
            try:
                yield rig.data.edit_bones
            finally:
                bpy.ops.object.mode_set(mode="OBJECT")
    finally:
        rig.data.use_mirror_x = mirrors
        rig.select_set(False)
        objects.active = active
        for obj in selected:
            obj.select_set(True)
