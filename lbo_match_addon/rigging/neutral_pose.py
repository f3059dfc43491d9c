"""The pose of its controls that brings a fitted rig into the source's rest pose."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Object, PoseBone
from mathutils import Matrix

from ...core.arrays import Bools, Floats, length
from ...core.rigging.rig_fit import RigFit
from .armature_arrays import as_matrix, clear_pose, read_pose, world_matrix

SOLVING_ROUNDS = 12  # One for each constraint that stands between two controls, at most.
# A bone with no other constraints than these is still posed by its own channels.
PASSIVE = ("IK", "LIMIT_DISTANCE", "LIMIT_LOCATION", "LIMIT_ROTATION", "LIMIT_SCALE")


class Neutral(NamedTuple):
    """The (b, 4, 4) `bases` that bring the rig into the source's rest pose.

    The rows of `axes` (b, 3, 3) are the changes of location that act there as the source's do.
    """

    bases: Floats
    axes: Floats


def neutral_bases(rig: Object, names: list[str], fit: RigFit, is_keyed: Bools) -> Neutral:
    """A control's parent may be moved by constraints, so the rig is evaluated until it settles.

    A bone that `is_keyed` (b,) in some clip is a control, whatever its constraints.
    """
    local = fit.neutral.matrices @ np.linalg.inv(world_matrix(rig))
    local[:, :3] *= length(world_matrix(rig)[0, :3])
    wanted = dict(zip(names, map(as_matrix, local), strict=True))
    controls = [
        bone
        for bone in rig.pose.bones
        if all(each.type in PASSIVE for each in bone.constraints)
        or is_keyed[names.index(bone.name)]
    ]
    free = {bone.name for bone in controls if not bone.constraints}
    above: dict[PoseBone, Matrix | None] = {}
    bases = read_pose(rig, names, "matrix_basis")
    for _ in range(SOLVING_ROUNDS):
        posed = dict(rig.evaluated_get(bpy.context.evaluated_depsgraph_get()).pose.bones.items())
        for bone in controls:
            parent = bone.parent.name if bone.parent else ""
            is_known = parent in free or any(each.type == "IK" for each in bone.constraints)
            matrix = wanted.get(parent) if is_known or not parent else posed[parent].matrix.copy()
            if bone not in above or above[bone] != matrix:
                above[bone] = matrix
                location, rotation, _ = _basis(bone, wanted[bone.name], matrix).decompose()
                bone.matrix_basis = Matrix.LocRotScale(location, rotation, None)
        bases, last = read_pose(rig, names, "matrix_basis"), bases
        if np.allclose(bases, last, atol=1e-4):
            break
    axes = {bone.name: _location_axes(bone, wanted, above[bone]) for bone in controls}
    clear_pose(rig)
    return Neutral(bases, np.array([axes.get(name, np.eye(3)) for name in names]))


def _location_axes(bone: PoseBone, wanted: dict[str, Matrix], above: Matrix | None) -> Floats:
    goal, parent = wanted[bone.name], wanted[bone.parent.name] if bone.parent else Matrix()
    frame = goal if bone.bone.use_local_location else parent
    nudged = (Matrix.Translation(axis.xyz) @ goal for axis in frame.col[:3])
    places = np.array([_basis(bone, each, above).translation[:] for each in (goal, *nudged)])
    return places[1:] - places[0]


def _basis(bone: PoseBone, posed: Matrix, parent: Matrix | None) -> Matrix:
    """The basis that gives a bone the matrix `posed`, if its parent has the matrix `parent`."""
    rest, above = bone.bone, {}
    if parent:
        above = {"parent_matrix": parent, "parent_matrix_local": rest.parent.matrix_local}
    return rest.convert_local_to_pose(posed, rest.matrix_local, invert=True, **above)
