"""A walking creature, and a bare one with a planted true match."""

import bpy
import numpy as np
from bl_ext.user_default.lbo_match.core.demo.creature import SKELETON
from bl_ext.user_default.lbo_match.core.demo.gait import CREATURE_WALK
from bl_ext.user_default.lbo_match.core.demo.skeleton import skinned
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging import generated_rigs

from .. import planted, scenes

SOURCE, TARGET = scenes.model(*scenes.SOURCE), scenes.model(*scenes.TARGET)
WALK = CREATURE_WALK.motions(SKELETON)
SIZE, PLACE = 0.5, np.array([3.0, 0, 0])  # The target's.


def add_walker():
    """The mesh "Source" under the armature "Rig"."""
    source = scenes.creature_object("Source", scenes.SOURCE, "rest")
    rig = generated_rigs.add_armature(bpy.context.scene.collection, "Rig", SKELETON)
    generated_rigs.bind(source, rig, SKELETON, SOURCE.weights)
    generated_rigs.add_cycle(rig, "Walk", SKELETON, WALK)
    return source, rig


def add_matched():
    """The source's armature and the target, which trots at half the size."""
    source, rig = add_walker()
    target = scenes.mesh_object("Target", SIZE * TARGET.posed("trot"), TARGET.faces)
    target.location = PLACE
    bpy.context.view_layer.update()
    planted.plant(source, target, TARGET.rest)
    return rig, target


def rig_target(**options):
    """Returns the new armature."""
    before = {obj.session_uid for obj in bpy.data.objects}
    assert bpy.ops.lbo_match.rig(target="Target", **options) == {"FINISHED"}
    new = (obj for obj in bpy.data.objects if obj.session_uid not in before)
    return next(obj for obj in new if obj.type == "ARMATURE")


def shape(obj, frame=None):
    if frame is not None:
        bpy.context.scene.frame_set(frame)
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([evaluated.matrix_world @ vertex.co for vertex in evaluated.data.vertices])


def walk_error(obj, frame):
    """The mean distance from the true walk, as a share of the target's length."""
    cycles, step = divmod(frame - 1, CREATURE_WALK.frames)
    true = skinned(TARGET.rest, TARGET.weights, WALK[step]) - (0, cycles * CREATURE_WALK.stride, 0)
    return np.linalg.norm(shape(obj, frame) - (SIZE * true + PLACE), axis=1).mean() / (3 * SIZE)


def heads(rig):
    return np.array([rig.matrix_world @ rig.data.bones[name].head_local for name in SKELETON.names])


def edit_bones(rig, change):
    scenes.select(rig)
    bpy.ops.object.mode_set(mode="EDIT")
    change(rig.data.edit_bones)
    bpy.ops.object.mode_set(mode="OBJECT")


def state():
    """What a failed or undone rigging must leave as it was."""
    bpy.context.view_layer.update()
    objects = {
        obj.name: (
            obj.parent and obj.parent.name,
            np.array(obj.matrix_world).round(5).tolist(),
            [each.object and each.object.name for each in obj.modifiers if each.type == "ARMATURE"],
            planted.contents(obj)["groups"] if obj.type == "MESH" else None,
        )
        for obj in bpy.data.objects
    }
    names = sorted(bpy.data.armatures.keys()), sorted(bpy.data.actions.keys())
    return scenes.snapshot(), objects, names
