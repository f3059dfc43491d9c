"""Retarget between two armatures in the scene."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.demo.biped_skeleton import PREFIX, bone_index
from bl_ext.user_default.lbo_match.lbo_match_addon.actions.retarget_clips import retarget
from bl_ext.user_default.lbo_match.lbo_match_addon.animation.clip_titles import clip_title
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.action_curves import clip_of
from mathutils import Matrix

from .. import scenes
from ..rigging.rigged_scenes import add_walker, edit_bones
from ..whole_file import differences, whole_file
from .clip_scenes import (
    STOCKY,
    WALK_FRAMES,
    add_person,
    add_stranger,
    copied,
    degrees_between,
    go_to,
    joints,
    keyed_bones,
    keyed_clip,
    limbs,
    model,
    skin,
)

STRIDE = 1.1  # The source's, in 28 frames.
THIGH_TO_FOOT = [bone_index("LeftUpLeg"), bone_index("LeftFoot")]
LEGS = np.divide(
    *(np.ptp(m.skeleton.heads[THIGH_TO_FOOT, 2]) for m in (model(2000, 1, STOCKY), model(2000)))
)
WAVE = {1: [("LeftArm", "Y", 0)], 9: [("LeftArm", "Y", -70)]}


def pairs_of(rig):
    record = rig.lbo_match_retarget
    return record.skeletons[record.shown].pairs


def test_a_stranger_walks_as_the_source_does_and_nothing_else_changes():
    source, (rig, bones) = add_person("Source", walks=True), add_stranger()
    before = whole_file()
    bpy.ops.lbo_match.retarget(source="Source Body", target="Hero Body")
    assert {key[1] for key in differences(before, whole_file())} == {"Hero", "Hero Walk"}
    found = limbs(bones)
    assert degrees_between(limbs(source.pose.bones), found) < 5
    travel = np.diff(limbs(bones, (1, 57))[:, 2:, 0].mean(axis=1), axis=0)[0]
    assert np.allclose(travel, (0, -2 * STRIDE * LEGS, 0), atol=0.06)
    assert max(abs(skin(rig)[:, 2].min()) for frame in WALK_FRAMES if not go_to(frame)) < 0.01
    assert (
        np.ptp(joints(bones, [PREFIX + "LeftToeBase"], range(1, 16))[..., :2], axis=0).max() < 0.006
    )
    assert bones["Hair"].name not in keyed_bones(clip_of(rig.animation_data))
    found = {old: pairs_of(rig)[bone.name] for old, bone in bones.items() if old != "Hair"}
    assert all(pair.source == old and not pair.doubt for old, pair in found.items())


@pytest.mark.parametrize(
    "matrix",
    [Matrix.Rotation(2, 4, "Z"), Matrix.Rotation(-np.pi / 2, 4, "X"), Matrix.Scale(100, 4)],
)
def test_a_skeleton_alone_may_face_aside_lie_on_its_back_or_be_in_centimeters(matrix):
    source = add_person("Source", walks=True)
    truth = limbs(source.pose.bones)
    bpy.data.objects.remove(source.children[0])
    source.matrix_world = matrix
    rig, bones = copied(source, "retarget")
    found = limbs(bones)
    assert degrees_between(truth, found) < 5 and abs(skin(rig)[:, 2].min()) < 0.02
    assert np.allclose(found[0, 2:, 0].mean(axis=0)[:2], (3, 0), atol=0.1)


def test_the_target_keeps_its_own_heading_and_floor():
    source, (rig, bones) = add_person("Source", walks=True), add_stranger()
    rig.rotation_euler.z, rig.location.z, rig.scale = np.pi / 2, 2, (2, 2, 2)
    bpy.ops.lbo_match.retarget(source=source.name, target=rig.name)
    travel = np.diff(limbs(bones, (1, 29))[:, 2:, 0].mean(axis=1), axis=0)[0]
    assert np.allclose(travel, (2 * STRIDE * LEGS, 0, 0), atol=0.06)
    assert skin(rig)[:, 2].min() == pytest.approx(2, abs=0.02)


def test_in_place_keeps_the_steps_and_the_sway():
    source, (rig, bones) = add_person("Source", walks=True), add_stranger()
    bpy.ops.lbo_match.retarget(source=source.name, target=rig.name, in_place=True)
    found = limbs(bones, range(1, 86, 3))
    assert np.ptp(found[:, 2:, 0, :2].mean(axis=1), axis=0).max() < 0.05
    assert (
        np.ptp(found[:, 2, 2, 1]) > 0.3
        and degrees_between(limbs(source.pose.bones), limbs(bones)) < 5
    )


def test_the_motion_of_the_source_s_object_goes_to_the_hips():
    source = add_person("Source")
    for frame, source.location.y, source.rotation_euler.z in (1, 0, 0), (21, -2, 1):
        source.keyframe_insert("location", frame=frame)
        source.keyframe_insert("rotation_euler", frame=frame)
    go_to(15)
    rig, bones = copied(source, "retarget")
    start, end = limbs(bones, (1, 21))[:, 2:, 0]
    assert np.allclose((end - start).mean(axis=0), (0, -2 * LEGS, 0), atol=0.06)
    assert np.arctan2(*(end[0] - end[1])[1::-1]) == pytest.approx(1, abs=0.02)
    assert tuple(rig.location) == (3, 0, 0)


def test_a_changed_pair_is_followed_and_stays_changed(tmp_path):
    source = add_person("Source")
    keyed_clip(source, "Wave", {**WAVE, 1: [*WAVE[1], ("Head", "X", 0)]})
    rig, bones = copied(source, "retarget")
    left, right = (bones[f"{PREFIX}{side}Arm"].name for side in ("Left", "Right"))
    pairs_of(rig)[left].source, pairs_of(rig)[right].source = "", PREFIX + "Head"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    rig = bpy.data.objects["Hero"]
    for _ in range(2):
        bpy.ops.lbo_match.retarget(target="Hero", again=True)
        keyed = keyed_bones(clip_of(rig.animation_data))
        assert right in keyed and left not in keyed
        assert sorted(bpy.data.actions.keys()) == ["Hero Wave", "Wave"]
    pairs_of(rig)[left].source = "Tentacle"
    with pytest.raises(RuntimeError, match='paired with "Tentacle", which the source lacks'):
        bpy.ops.lbo_match.retarget(target="Hero", again=True)


def test_the_target_s_own_clip_and_a_copy_that_was_edited_are_kept():
    source, (rig, bones) = add_person("Source", walks=True), add_stranger()
    bones["Hair"].keyframe_insert("location", frame=1)
    own = rig.animation_data.action
    bpy.ops.lbo_match.retarget(source=source.name, target=rig.name)
    edited = clip_of(rig.animation_data)
    edited.curves[0].keyframe_points[0].co.y += 0.1
    bpy.ops.lbo_match.retarget(source=source.name, target=rig.name)
    tracks = rig.animation_data.nla_tracks
    assert [(each.strips[0].action, each.mute) for each in tracks] == [
        (own, True),
        (edited.action, True),
    ]
    assert rig.animation_data.action not in (own, edited.action)


def test_a_source_with_constraints_gives_what_it_shows():
    source = add_person("Source", walks=True)
    goal = scenes.empty("Goal")
    for frame, goal.location in (1, (0.3, -0.3, 1.2)), (28, (0.4, -1.2, 1.7)):
        goal.keyframe_insert("location", frame=frame)
    reach = source.pose.bones[PREFIX + "LeftForeArm"].constraints.new("IK")
    reach.target, reach.chain_count = goal, 2
    _, bones = copied(source, "retarget")
    assert degrees_between(limbs(source.pose.bones)[:, :1], limbs(bones)[:, :1]) < 3


@pytest.mark.parametrize("is_constrained", [False, True])
def test_a_hand_that_a_clip_scales_to_nothing_does_not_stop_the_walk(is_constrained):
    source = add_person("Source", walks=True)
    hand = source.pose.bones[PREFIX + "LeftHand"]
    hand.scale = 0, 0, 0
    hand.keyframe_insert("scale", frame=1)
    if is_constrained:
        source.pose.bones[PREFIX + "Neck"].constraints.new("LIMIT_SCALE")
    _, bones = copied(source, "retarget")
    assert degrees_between(limbs(source.pose.bones), limbs(bones)) < 3


def test_a_target_s_ik_controls_and_poles_go_along():
    source, (rig, bones) = add_person("Source", walks=True), add_stranger()
    names = {
        side: (bones[f"{PREFIX}{side}Leg"].name, bones[f"{PREFIX}{side}Foot"].name)
        for side in ("Left", "Right")
    }

    def add_controls(edit):
        for side, (shin, foot) in names.items():
            edit[shin].head.y -= 0.01
            goal, pole = edit.new(f"goal {side}"), edit.new(f"pole {side}")
            goal.head, goal.tail, goal.roll = edit[foot].head, edit[foot].tail, edit[foot].roll
            pole.head, pole.tail = ((edit[shin].head.x, y, edit[shin].head.z) for y in (-0.5, -0.6))
            goal.use_deform = pole.use_deform = False
            edit[shin].parent.align_roll((1, 0, 0))

    edit_bones(rig, add_controls)
    for side, (shin, foot) in names.items():
        reach, copy = (
            rig.pose.bones[shin].constraints.new("IK"),
            rig.pose.bones[foot].constraints.new("COPY_ROTATION"),
        )
        reach.target = reach.pole_target = copy.target = rig
        reach.subtarget = copy.subtarget = f"goal {side}"
        reach.chain_count, reach.pole_subtarget = 2, f"pole {side}"
        reach.pole_angle = 0 if rig.data.bones[shin].parent.matrix_local[1][0] < 0 else np.pi
    bpy.ops.lbo_match.retarget(source=source.name, target=rig.name)
    assert {"goal Left", "pole Right"} <= keyed_bones(clip_of(rig.animation_data))
    assert degrees_between(limbs(source.pose.bones), limbs(bones)) < 5


def test_what_cannot_be_retargeted_says_why_and_changes_nothing():
    add_walker()
    add_person("Hero")
    scenes.empty("Lamp")
    before = whole_file()
    for source, target, message in (
        ("Rig", "Hero", '"Rig" is a level body on 4 legs, and "Hero" is an upright body on 2'),
        ("Hero", "Rig", '"Hero" has no actions'),
        ("Rig", "Source", "both source and target"),
        ("Rig", "Lamp", '"Lamp" has no armature'),
    ):
        with pytest.raises(RuntimeError, match=message):
            bpy.ops.lbo_match.retarget(source=source, target=target)
        assert differences(before, whole_file()) == []


def test_a_run_that_is_stopped_leaves_nothing():
    source, (rig, _) = add_person("Source", walks=True), add_stranger()
    keyed_clip(source, "Wave", WAVE)
    before, steps = whole_file(), retarget(source, rig)
    shares = [next(steps)[1] for _ in range(3)]
    assert shares == [0, 0.5, 1] and len(bpy.data.actions) == 4
    steps.close()
    assert differences(before, whole_file()) == []


def test_the_active_one_of_two_selected_is_the_source():
    source, (rig, _) = add_person("Source", walks=True), add_stranger()
    scenes.select(rig.children[0], source)
    bpy.ops.lbo_match.retarget()
    assert rig.animation_data.action.name == "Hero Walk"


def test_a_clip_whose_name_is_cut_short_keeps_its_title_and_gives_way_to_its_next_copy():
    source, (rig, _) = add_person("Source", walks=True), add_stranger()
    walk = source.animation_data.action
    walk.name = "Ein sehr langer Spaziergang über die Brücke " * 8
    for _ in range(2):
        bpy.ops.lbo_match.retarget(source="Source Body", target="Hero Body")
    (copy,) = [each for each in bpy.data.actions if each.name.startswith("Hero ")]
    assert not copy.name.endswith(walk.name)
    assert clip_title(copy, [rig.name]) == walk.name
