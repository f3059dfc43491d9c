"""Plain copies of a character's meshes, bound to another armature, and their keys' values."""

from functools import cached_property
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...core.arrays import Floats
from ..animation.nla_layers import clip_uses
from ..animation.stage import frames
from ..rigging.armature_arrays import as_matrix
from ..rigging.mesh_binding import armature_modifiers
from ..rigging.rig_inputs import rest_matrix
from ..scene.buffers import read_array
from ..scene.color_layers import remove_colors
from ..scene.data_blocks import copy_with_data
from ..scene.drivers import driver_targets, drivers_of
from ..scene.mesh_arrays import read_positions
from ..transfer.rest_geometry import write_key
from .takes import Take


class GameMesh:
    """A mesh that rides on the bone `carrier` is bound to that instead."""

    def __init__(self, original: Object, rig: Object, stage: Scene, carrier: str | None) -> None:
        self.original, self._stage = original, stage
        self.obj = obj = copy_with_data(original, "Game Mesh", stage.collection)
        obj.animation_data_clear()
        obj.constraints.clear()
        obj.parent, obj.hide_viewport, obj.hide_select = None, False, False
        obj.matrix_world, obj.show_only_shape_key = as_matrix(rest_matrix(original, rig)), False
        for modifier in armature_modifiers(obj):
            obj.modifiers.remove(modifier)
        remove_colors(obj.data)
        if carrier:
            obj.vertex_groups.clear()
            obj.vertex_groups.new(name=carrier).add(range(len(obj.data.vertices)), 1, "REPLACE")
        if obj.data.shape_keys:
            obj.data.shape_keys.animation_data_clear()
            self._rest(obj.data.shape_keys)

    def apply_modifiers(self) -> bool:
        """False if they give each key other vertices, and so cannot be."""
        obj, keys = self.obj, self.obj.data.shape_keys
        if not any(modifier.show_viewport for modifier in obj.modifiers):
            return True
        obj.show_only_shape_key, blocks, shapes = True, list(keys.key_blocks if keys else ()), []
        for number in range(len(blocks)):
            obj.active_shape_key_index = number
            shapes.append(read_positions(self._evaluated().data))
        obj.active_shape_key_index = 0
        if len({len(shape) for shape in shapes}) > 1:
            obj.show_only_shape_key = False
            return False
        evaluated, graph = self._evaluated(), self._stage.view_layers[0].depsgraph
        old, obj.data = (
            obj.data,
            bpy.data.meshes.new_from_object(
                evaluated, preserve_all_data_layers=True, depsgraph=graph
            ),
        )
        obj.show_only_shape_key = False
        for block, shape in zip(blocks, shapes, strict=True):
            new = obj.shape_key_add(name=block.name, from_mix=False)
            write_key(new, shape)
            new.slider_min, new.slider_max, new.value = (
                block.slider_min,
                block.slider_max,
                block.value,
            )
        bpy.data.meshes.remove(old)
        return True

    def bind(self, rig: Object) -> None:
        self.obj.modifiers.clear()
        self.obj.modifiers.new("Armature", "ARMATURE").object = self.obj.parent = rig
        self.obj.matrix_parent_inverse = rig.matrix_world.inverted()

    @property
    def is_driven(self) -> bool:
        return bool(drivers_of(self.original.data.shape_keys))

    def key_values(
        self, take: Take, times: Floats, rig: Object, stand_in: Object | None
    ) -> dict[str, Floats]:
        """(f,) by name, if any is played. Drivers that read the `rig` read its `stand_in`."""
        clip = take.keys.get(self.original.data.shape_keys)
        if not (clip or self.is_driven):
            return {}
        player = copy_with_data(self.original, "Key Player", self._stage.collection)
        player.modifiers.clear()
        player.parent, player.hide_viewport, keys = None, False, player.data.shape_keys
        copies = {rig: stand_in, self.original.data.shape_keys: keys}
        for reading in driver_targets(drivers_of(keys)):
            reading.id = copies.get(reading.id, reading.id)
        keys.animation_data.use_tweak_mode = keys.animation_data.use_nla = False
        keys.animation_data.action = None
        self._rest(keys)
        if clip:
            clip.assign(keys.animation_data)
        values = np.array([self._values(keys) for _ in frames(self._stage, times)])
        bpy.data.batch_remove([player, player.data])
        return dict(zip(self.obj.data.shape_keys.key_blocks.keys()[1:], values.T[1:], strict=True))

    def _rest(self, keys: Any) -> None:
        """The present value of a key that is played is only that of the present frame."""
        for block in keys.key_blocks:
            block.value *= block.path_from_id("value") not in self._played

    @cached_property
    def _played(self) -> set[str]:
        animation = self.original.data.shape_keys.animation_data
        keyed = (curve for clip, _ in clip_uses(animation) for curve in clip.curves)
        return {curve.data_path for curve in (*(animation.drivers if animation else ()), *keyed)}

    def _values(self, keys: Any) -> Floats:
        evaluated = keys.evaluated_get(self._stage.view_layers[0].depsgraph)
        return read_array(evaluated.key_blocks, "value", float)

    def _evaluated(self) -> Object:
        self.obj.update_tag(refresh={"DATA"})
        self._stage.view_layers[0].update()
        return self.obj.evaluated_get(self._stage.view_layers[0].depsgraph)
