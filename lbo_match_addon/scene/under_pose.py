"""Finding the unposed coordinates that an object's keys and modifiers move to a given shape."""

from collections.abc import Callable

import numpy as np
from bpy.types import Object

from ...core.arrays import Floats, length
from ...core.geometry.rotations import transformed
from ..solver.modifier_map import size_of
from .evaluated_shape import read_mesh
from .mesh_arrays import to_local

# As shares of the object's size.
PROBE = 0.01
CLOSE_ENOUGH = 1e-5
ROUNDS = 6  # One is exact for an armature. Smoothing and lattices need more.
COLLAPSED = 0.05  # A direction that the pose squeezes to this share cannot be recovered.


def write_under_pose(obj: Object, goal: Floats, write: Callable[[Floats], None]) -> None:
    """Have `write` set the (n, 3) local coordinates with which `obj` shows the world's `goal`.

    The pose is probed through Blender itself, so any deforming modifier is undone.
    """

    def shown(points: Floats) -> Floats:
        write(points)
        obj.data.update()
        return to_local(obj, read_mesh(obj).vertices)

    points = goal = to_local(obj, goal)
    size, posed = size_of(goal), shown(points)
    if length(goal - posed).max() <= CLOSE_ENOUGH * size:
        return
    step = PROBE * size
    slopes = np.stack([shown(points + step * axis) - posed for axis in np.eye(3)], axis=1) / step
    inverses = np.linalg.pinv(slopes, COLLAPSED)
    for _ in range(ROUNDS):
        trial = points + transformed(goal - posed, inverses)
        result = shown(trial)
        if length(goal - result).mean() >= length(goal - posed).mean():
            break
        points, posed = trial, result
    write(points)
    obj.data.update()
