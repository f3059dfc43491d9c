"""What Rig Target makes."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.action_curves import clip_of, new_clip
from mathutils import Matrix

from .. import planted, scenes
from .rigged_scenes import (
    PLACE,
    SIZE,
    SKELETON,
    TARGET,
    add_matched,
    add_walker,
    edit_bones,
    heads,
    rig_target,
    shape,
    state,
    walk_error,
)


def test_binds_the_target_as_it_stands_and_leaves_the_source_alone():
    source_rig, target = add_matched()
    planted.add_group(target, "Mask", 0.5)
    target.modifiers.new("Smooth", "SUBSURF").show_viewport = False
    before, rest, source = shape(target), heads(source_rig), state()[1]["Source"]
    rig = rig_target()

    assert np.allclose(shape(target), before, atol=1e-5)
    true = SIZE * SKELETON.posed_heads("trot") + PLACE
    assert np.linalg.norm(heads(rig) - true, axis=1).max() < 0.015
    assert [each.type for each in target.modifiers] == ["ARMATURE", "SUBSURF"]
    assert target.parent == target.find_armature() == rig
    weights = np.array([planted.weights(target, name) for name in SKELETON.names]).T
    assert np.allclose(weights.sum(axis=1), 1)
    assert np.abs(weights - TARGET.weights).sum(axis=1).mean() / 2 < 0.05
    assert np.allclose(planted.weights(target, "Mask"), 0.5)
    assert clip_of(rig.animation_data) is None
    assert np.array_equal(heads(source_rig), rest)
    assert state()[1]["Source"] == source


@pytest.mark.parametrize("rest", ["TARGET", "SOURCE"])
def test_the_retargeted_walk_goes_on_past_its_first_cycle(rest):
    _, target = add_matched()
    rig = rig_target(rest=rest, actions=True)
    assert rig.animation_data.action.name == "Target Walk"
    for frame in 1, 12, 40:
        assert walk_error(rig.children[0], frame) < 0.004
    assert (target.parent is None) == (rest == "SOURCE")


def test_a_copy_in_the_source_s_rest_pose_plays_its_action_unchanged():
    source_rig, target = add_matched()
    planted.add_key(target, "Swell", 0.01 * scenes.positions(target))
    before = planted.contents(target)
    rig = rig_target(rest="SOURCE")
    (copy,) = rig.children
    assert np.linalg.norm(shape(copy) - (SIZE * TARGET.rest + PLACE), axis=1).mean() < 0.004
    swell = (np.linalg.norm(planted.key_offsets(obj, "Swell"), axis=1) for obj in (copy, target))
    assert np.allclose(*swell, atol=1e-5)
    clip_of(source_rig.animation_data).assign(rig.animation_data_create())
    assert walk_error(copy, 20) < 0.004
    assert planted.contents(target) == before


@pytest.mark.parametrize("mode", ["ZXY", "AXIS_ANGLE"])
def test_spare_actions_in_any_rotation_mode_and_object_motion_are_retargeted(mode):
    source_rig, _ = add_matched()
    source_rig.animation_data.action.use_fake_user = True
    new_clip("Nod", source_rig).assign(source_rig.animation_data)
    for bone in source_rig.pose.bones:
        bone.matrix_basis, bone.rotation_mode = Matrix(), mode
    neck = source_rig.pose.bones["neck"]
    path = "rotation_euler" if mode == "ZXY" else "rotation_axis_angle"
    for frame, angle in (9, 0.8), (1, 0):
        neck.matrix_basis = Matrix.Rotation(angle, 4, (1, 0.5, 0.3))
        neck.keyframe_insert(path, frame=frame)
        source_rig.location.y = -angle
        source_rig.keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_set(1)
    rig = rig_target(actions=True)

    assert [track.name for track in rig.animation_data.nla_tracks] == ["Target Walk"]
    bpy.context.scene.frame_set(9)
    noses = [each.matrix_world @ each.pose.bones["head"].tail for each in (source_rig, rig)]
    assert np.allclose(SIZE * np.array(noses[0]) + PLACE, noses[1], atol=0.015)


def test_constraints_drivers_shapes_and_collections_point_into_the_copy():
    source_rig, target = add_matched()
    source_rig.animation_data_clear()

    def add_controls(bones):
        goal, pole = bones.new("goal"), bones.new("pole")
        goal.head, goal.tail = bones["foot.L"].head, bones["foot.L"].tail
        pole.head, pole.tail = (0.27, -0.1, 0.54), (0.27, -0.2, 0.54)

    edit_bones(source_rig, add_controls)
    bones = source_rig.pose.bones
    for bone in bones:
        bone.matrix_basis = Matrix()
    ik = bones["shin.L"].constraints.new("IK")
    ik.target, ik.subtarget, ik.chain_count = source_rig, "goal", 2
    ik.pole_target, ik.pole_subtarget = source_rig, "pole"

    def knee_gap(angle):
        ik.pole_angle = angle
        bpy.context.view_layer.update()
        return (bones["shin.L"].head - bones["shin.L"].bone.head_local).length

    ik.pole_angle = min(np.linspace(-np.pi, np.pi, 721), key=knee_gap)
    stretch = bones["tail_base"].constraints.new("STRETCH_TO")
    stretch.target, stretch.subtarget = source_rig, "pole"
    stretch.influence, stretch.rest_length = (
        0,
        (bones["pole"].head - bones["tail_base"].head).length,
    )
    driver = ik.driver_add("influence").driver
    driver.type, reading = "SUM", driver.variables.new().targets[0]
    source_rig["ik"], reading.id, reading.data_path = 1.0, source_rig, '["ik"]'
    bones["goal"].custom_shape = scenes.empty("Widget")
    source_rig.data.collections.new("Controls").assign(bones["goal"])

    before, rig = shape(target), rig_target()
    copied = rig.pose.bones
    assert np.abs(shape(target) - before).max() < 0.003
    assert rig.animation_data.drivers[0].driver.variables[0].targets[0].id == rig
    assert copied["shin.L"].constraints[0].pole_target == rig
    assert ik.pole_target == reading.id == source_rig
    reach = (copied["pole"].head - copied["tail_base"].head).length
    assert copied["tail_base"].constraints[0].rest_length == pytest.approx(reach, rel=1e-3)
    assert copied["goal"].custom_shape.name == "Widget"
    assert rig.data.collections["Controls"].bones.keys() == ["goal"]
    copied["goal"].matrix = Matrix.Translation((0, 0, 0.05)) @ copied["goal"].matrix
    bpy.context.view_layer.update()
    assert (copied["foot.L"].head - copied["goal"].head).length < 1e-3


def test_a_corrective_key_reads_the_target_s_newest_rig():
    source_rig, target = add_matched()
    driver = planted.add_key(target, "Bulge", 0.01).driver_add("value").driver
    driver.type, reading = "SUM", driver.variables.new().targets[0]
    reading.id, reading.data_path = source_rig, 'pose.bones["neck"].location.x'
    rig_target()
    rig = rig_target()
    assert reading.id == rig


def test_all_meshes_of_a_turned_character_are_bound_and_stay_under_its_empty():
    source, source_rig = add_walker()
    pieces = scenes.cut_creature("Target", scenes.TARGET, "trot")
    root = scenes.empty("Target", *pieces)
    root.location, root.rotation_euler.z, root.scale = PLACE, 1, (2, 2, 2)
    bpy.context.view_layer.update()
    goals = {piece: (source, planted.layer(piece, "rest")) for piece in pieces}
    planted.plant_characters(source_rig, root, goals)
    before = np.vstack([shape(piece) for piece in pieces])
    rig_target()
    rig = rig_target()
    assert rig.parent == root
    assert [piece.parent for piece in pieces] == [rig, rig]
    assert np.allclose(np.vstack([shape(piece) for piece in pieces]), before, atol=1e-5)

    rig_target(actions=True)
    front, back = (shape(piece, 9) for piece in pieces)
    rests = [planted.layer(piece, "rest") for piece in pieces]
    on_front, on_back = np.nonzero((rests[0][:, None] == rests[1]).all(axis=2))
    assert len(on_front) > 10
    assert np.allclose(front[on_front], back[on_back], atol=1e-5)


def test_weights_follow_a_joint_that_was_moved_in_edit_mode():
    _, target = add_matched()
    rig = rig_target()

    def crease():
        shared = planted.weights(target, "tail_base") * planted.weights(target, "tail_middle")
        return np.average(shape(target), axis=0, weights=shared**16)

    before, bone = crease(), rig.data.bones["tail_middle"]
    move = 0.4 * (bone.tail_local - bone.head_local)
    scenes.select(rig)
    bpy.ops.object.mode_set(mode="EDIT")
    rig.data.edit_bones["tail_middle"].head += move
    rig.data.edit_bones["tail_base"].tail += move
    assert bpy.ops.lbo_match.update_weights() == {"FINISHED"}
    after = crease()
    assert np.linalg.norm(after - before - move) < 0.4 * move.length
    bpy.ops.lbo_match.update_weights(rig="Target")
    assert np.array_equal(crease(), after)


@pytest.mark.parametrize(
    ("kind", "name", "bone", "stride"),
    [
        ("BIPED", "Biped", "mixamorig:LeftHandPinky3", 1.1),
        ("QUADRUPED", "Quadruped", "foot.L", 0.7),
    ],
)
def test_a_template_becomes_the_source_and_walks_on_the_ground(kind, name, bone, stride):
    scenes.select(target := planted.sheet("Target", 2))
    bpy.ops.lbo_match.add_template(kind=kind)
    body = bpy.context.active_object
    assert (body.name, target.select_get()) == (name, True)
    assert planted.weights(body, bone).max() > 0.9
    frames = np.array([shape(body, frame) for frame in (1, 11, 57)])
    assert np.allclose(frames[..., 2].min(axis=1), 0, atol=0.01)
    assert np.allclose(frames[2] - frames[0], (0, -2 * stride, 0), atol=1e-4)
    assert frames[..., 0].max() < 0
