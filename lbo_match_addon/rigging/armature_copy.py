"""A copy of the source's armature that stands on its own, and rests in other bones."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object

from ...core.arrays import Bools, Floats, length
from ...core.rigging.bones import Bones, frames_toward
from ..scene.data_blocks import copy_with_data
from ..scene.drivers import driver_targets
from .armature_arrays import (
    as_matrix,
    bone_names,
    clear_pose,
    constraints,
    read_bones,
    read_pose,
    world_matrix,
    write_bones,
)
from .constraint_refit import refit_constraints

SETTLING_ROUNDS = 3
AT_REST = 0.02  # In radians. A bone's ends must be as near as ends that meet.


def copy_armature(source: Object, name: str, collection: Collection, place: Floats) -> Object:
    """Unposed and without actions, at the (4, 4) `place`. All that pointed into it still does."""
    rig = copy_with_data(source, name, collection)
    rig.parent, rig.hide_viewport, rig.hide_select = None, False, False
    rig.constraints.clear()  # They place the source in its scene.
    rig.delta_location, rig.delta_rotation_euler, rig.delta_scale = (0, 0, 0), (0, 0, 0), (1, 1, 1)
    rig.delta_rotation_quaternion = 1, 0, 0, 0
    rig.matrix_world = as_matrix(place)
    rig.data.pose_position = "POSE"
    clear_pose(rig)

    copies = {source: rig, source.data: rig.data}
    for animation in filter(None, (rig.animation_data, rig.data.animation_data)):
        animation.use_tweak_mode = False
        animation.action = None
        for track in list(animation.nla_tracks):
            animation.nla_tracks.remove(track)
        for reading in driver_targets(animation.drivers):
            _redirect(reading, "id", copies)
    for _, constraint in constraints(rig):
        for holder in constraint, *getattr(constraint, "targets", ()):
            for field in "target", "pole_target", "space_object":
                _redirect(holder, field, copies)
    return rig


def move_rest_pose(rig: Object, source: Object, bones: Bones) -> list[str]:
    """Give the copy its `bones`, and return those that its constraints then pull off their rest."""
    names, before = bone_names(source), read_bones(source)
    write_bones(rig, names, bones)
    refit_constraints(rig, names, before, bones, world_matrix(source))
    if not constraints(rig):
        return []
    with _at_rest(source) as stand_in:
        was_still = ~_off_rest(before, _posed_bones(stand_in, names, before))
    for _ in range(SETTLING_ROUNDS):
        posed = _posed_bones(rig, names, bones)
        is_off = _off_rest(bones, posed)
        # A control that aims at another, or lies between two, rests where that leaves it.
        first = is_off & was_still & ~np.append(is_off, False)[bones.parents]
        off_names = {name for name, off in zip(names, is_off, strict=True) if off}
        for bone in np.flatnonzero(first):
            first[bone] = not _goals(rig, names[bone]) & off_names
        if not first.any():
            break
        settled = replace(
            bones,
            heads=np.where(first[:, None], posed.heads, bones.heads),
            tails=np.where(first[:, None], posed.tails, bones.tails),
            frames=np.where(first[:, None, None], posed.frames, bones.frames),
        )
        write_bones(rig, names, settled, first)
        settled = read_bones(rig)
        refit_constraints(rig, names, bones, settled, world_matrix(rig))
        bones = settled
    is_off = _off_rest(bones, _posed_bones(rig, names, bones))
    return [name for name, off in zip(names, is_off, strict=True) if off]


def _posed_bones(rig: Object, names: list[str], rest: Bones) -> Bones:
    evaluated = rig.evaluated_get(bpy.context.evaluated_depsgraph_get())
    matrices = read_pose(evaluated, names, "matrix") @ world_matrix(rig)
    local_lengths = np.array([rig.data.bones[name].length for name in names])
    heads = matrices[:, 3, :3]
    tails = heads + local_lengths[:, None] * matrices[:, 1, :3]
    frames = frames_toward(heads, tails, matrices[:, 2, :3])
    return replace(rest, heads=heads, tails=tails, frames=frames)


def _off_rest(rest: Bones, posed: Bones) -> Bools:
    gaps = np.maximum(length(posed.heads - rest.heads), length(posed.tails - rest.tails))
    turns = np.abs(posed.frames - rest.frames).max(axis=(1, 2))
    return (gaps > rest.tolerance) | (turns > AT_REST)


def _goals(rig: Object, name: str) -> set[str]:
    """The other bones that a bone's constraints read."""
    own = rig.pose.bones[name].constraints
    holders = (holder for each in own for holder in (each, *getattr(each, "targets", ())))
    return {getattr(holder, "subtarget", "") for holder in holders} - {name}


@contextmanager
def _at_rest(source: Object) -> Iterator[Object]:
    """A short-lived copy, unposed but with its constraints at work."""
    rig = copy_armature(source, "At Rest", bpy.context.scene.collection, world_matrix(source))
    try:
        yield rig
    finally:
        bpy.data.batch_remove([rig, rig.data])


def _redirect(holder: Any, field: str, copies: dict[Any, Any]) -> None:
    if (copy := copies.get(getattr(holder, field, None))) is not None:
        setattr(holder, field, copy)
