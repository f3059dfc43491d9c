"""Rig Target's fingers, chains and verdict, a source in a poor pose, and keys that come later."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.demo.biped import Proportions, biped
from bl_ext.user_default.lbo_match.core.demo.biped_skeleton import PREFIX
from bl_ext.user_default.lbo_match.core.demo.gait import BIPED_WALK
from bl_ext.user_default.lbo_match.core.findings import Code
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging import generated_rigs
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.action_curves import clip_of

from .. import planted, scenes
from .rigged_scenes import add_matched, rig_target, shape


def add_people(tail=False):
    """The rigged "Source", and a stout "Target" with a planted true match."""
    model, other = biped(3000), biped(2500, 1, Proportions(girth=1.2))
    source = scenes.mesh_object("Source", model.rest, model.faces)
    rig = generated_rigs.add_armature(bpy.context.scene.collection, "Rig", model.skeleton)
    generated_rigs.bind(source, rig, model.skeleton, model.weights)
    vertices = other.rest.copy()
    if tail:
        pull = np.exp(-((np.linalg.norm(other.standard - (0, 0.11, 0.98), axis=1) / 0.05) ** 4))
        vertices[:, 1] += 0.6 * pull
    target = scenes.mesh_object("Target", vertices, other.faces)
    target.location.x = 3
    bpy.context.view_layer.update()
    planted.plant(source, target, other.standard)
    return rig, target, model.skeleton


def test_without_fingers_there_are_no_finger_bones_groups_or_curves():
    old, target, skeleton = add_people()
    generated_rigs.add_cycle(old, "Walk", skeleton, BIPED_WALK.motions(skeleton))
    old.pose.bones[PREFIX + "LeftHandIndex1"].keyframe_insert("rotation_quaternion")
    rig = rig_target(fingers=False, actions=True)
    assert len(rig.data.bones) == len(target.vertex_groups) == 22 and len(old.data.bones) == 52
    assert not any("Index" in curve.data_path for curve in clip_of(rig.animation_data).curves)
    assert rig.lbo_match_review.confidence > 0.9 and not rig.lbo_match_review.advice


@pytest.mark.parametrize("rest", ["TARGET", "SOURCE"])
def test_a_tail_gets_a_chain_that_moves_it(rest):
    add_people(tail=True)
    rig = rig_target(chains=True, rest=rest)
    mesh = next(obj for obj in rig.children)
    before = shape(mesh)
    assert rig.data.bones["tail_1"].parent.name in (PREFIX + "Hips", PREFIX + "Spine")
    rig.pose.bones["tail_1"].rotation_quaternion = 1, 0.3, 0, 0
    moves = np.linalg.norm(shape(mesh) - before, axis=1)
    assert moves[before[:, 1].argmax()] > 0.15 and np.mean(moves > 0.01) < 0.03


def test_a_source_whose_hands_press_into_its_thighs_is_matched_at_rest():
    rig, target, skeleton = add_people()
    scenes.match()
    assert not scenes.warned(target, Code.AT_REST)
    at_rest = scenes.stored(target).triangle
    pose = skeleton.pose_matrices(
        {PREFIX + "LeftArm": (0, 93, 0), PREFIX + "RightArm": (0, -93, 0)}
    )
    for name, basis in zip(
        skeleton.names, generated_rigs.pose_bases(rig, skeleton, pose), strict=True
    ):
        rig.pose.bones[name].matrix_basis = basis.tolist()
    scenes.match()
    assert scenes.warned(target, Code.AT_REST)
    centers = biped(3000).rest[biped(3000).faces].mean(axis=1)
    assert (
        np.linalg.norm(centers[scenes.stored(target).triangle] - centers[at_rest], axis=1).mean()
        < 0.002
    )
    assert (
        bpy.data.objects["Source"].modifiers[0].show_viewport and rig.data.pose_position == "POSE"
    )


def test_a_driver_that_is_transferred_after_the_rig_reads_that_rig():
    old, target = add_matched()
    planted.add_key(bpy.data.objects["Source"], "Bulge", 0.01)
    key = bpy.data.objects["Source"].data.shape_keys.key_blocks["Bulge"]
    variable = key.driver_add("value").driver.variables.new()
    variable.type = "TRANSFORMS"
    variable.targets[0].id, variable.targets[0].bone_target = old, "neck"
    rig = rig_target()
    bpy.ops.lbo_match.transfer(target="Target", vertex_groups=False, shape_keys=True)
    (copy,) = target.data.shape_keys.animation_data.drivers
    assert copy.driver.variables[0].targets[0].id == rig and variable.targets[0].id == old
