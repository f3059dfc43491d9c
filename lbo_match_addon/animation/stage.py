"""A scene of its own, in which stand-ins are posed and played without touching the user's."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...core.animation.rig import Pose
from ...core.arrays import Floats
from ...core.geometry.rotations import nearest_rotation
from ..rigging.armature_arrays import bone_names, world_matrix
from ..rigging.armature_copy import copy_armature
from ..rigging.transform_channels import SMALLEST_SCALE
from ..scene.buffers import read_array, write_array
from .rig_reading import in_channels, location_axes


@contextmanager
def staged() -> Iterator[Scene]:
    """It has the user's frame rate and units. Its objects and their data go with it."""
    present, stage = bpy.context.scene, bpy.data.scenes.new("LBO Match Stage")
    try:
        stage.render.fps, stage.render.fps_base = present.render.fps, present.render.fps_base
        stage.unit_settings.scale_length = present.unit_settings.scale_length
        yield stage
    finally:
        objects = list(stage.collection.objects)
        bpy.data.batch_remove([stage, *objects, *{obj.data for obj in objects if obj.data}])


class StandIn:
    """A copy of an armature at rest, with its constraints and drivers, in the `stage`."""

    def __init__(self, original: Object, stage: Scene) -> None:
        self.obj = copy_armature(original, "Stand-In", stage.collection, world_matrix(original))
        self._stage, self._axes = stage, location_axes(original)
        self._order = np.argsort([self.obj.pose.bones.find(name) for name in bone_names(original)])
        rests = read_array(original.data.bones, "matrix_local", float, 16).reshape(-1, 4, 4)
        self._from_rest = np.linalg.inv(rests @ world_matrix(original))

    def follow(self, original: Object) -> None:
        """It is moved as a whole as that is: by its parent, its constraints and its own keys."""
        obj = self.obj
        obj.parent, obj.parent_type = original.parent, original.parent_type
        obj.parent_bone, obj.matrix_parent_inverse = (
            original.parent_bone,
            original.matrix_parent_inverse,
        )
        obj.matrix_basis = original.matrix_basis
        for constraint in original.constraints:
            obj.constraints.copy(constraint)

    def posed(self, pose: Pose) -> Floats:
        """(f, b, 4, 4) skinning matrices."""
        found = []
        for bases in in_channels(pose, self._axes).bases()[:, self._order]:
            write_array(self.obj.pose.bones, "matrix_basis", bases)
            self.obj.update_tag(refresh={"DATA"})
            self._stage.view_layers[0].update()
            found.append(self._skinning())
        return np.array(found)

    def played(self, times: Floats) -> Floats:
        """(f, b, 4, 4) the same, for the action that it has."""
        return np.array([self._skinning() for _ in frames(self._stage, times)])

    def _skinning(self) -> Floats:
        evaluated = self.obj.evaluated_get(self._stage.view_layers[0].depsgraph)
        matrices = read_array(evaluated.pose.bones, "matrix", float, 16).reshape(-1, 4, 4)
        is_flat = np.abs(np.linalg.det(axes := matrices[:, :3, :3])) < SMALLEST_SCALE**3
        axes[is_flat] += SMALLEST_SCALE * nearest_rotation(axes[is_flat])
        return self._from_rest @ matrices[np.argsort(self._order)] @ world_matrix(evaluated)


def frames(stage: Scene, times: Floats) -> Iterator[float]:
    for time in times.tolist():
        stage.frame_set(int(time // 1), subframe=time % 1)
        yield time
