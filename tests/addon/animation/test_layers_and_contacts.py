"""Motion that holds on another build, by Rig Target and by Retarget."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.demo.biped import Proportions
from bl_ext.user_default.lbo_match.core.demo.biped_skeleton import PREFIX, bone_index
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.action_curves import clip_of
from mathutils import Matrix
from mathutils.bvhtree import BVHTree

from .. import planted
from ..rigging.rigged_scenes import edit_bones
from .clip_scenes import (
    STOCKY,
    WALK_FRAMES,
    add_person,
    add_stranger,
    copied,
    go_to,
    joints,
    keyed_bones,
    keyed_clip,
    limbs,
    model,
    push_down,
    skin,
)

both_ways = pytest.mark.parametrize("way", ["rig", "retarget"])
HAND = [PREFIX + "LeftHand"]


def with_and_without(track, measure):
    return [measure() for track.mute in (False, True)]


@both_ways
def test_a_wave_above_a_walk_leaves_the_legs_walking(way):
    source = add_person("Source", walks=True)
    push_down(source)
    keyed_clip(source, "Wave", {1: [("LeftArm", "Y", -70)], 29: [("LeftArm", "Y", -90)]})
    push_down(source)
    rig, bones = copied(source, way)
    track = rig.animation_data.nla_tracks["Wave"]
    assert keyed_bones(clip_of(track.strips[0])) == {bones[PREFIX + "LeftArm"].name}
    waving, walking = with_and_without(track, lambda: limbs(bones))
    assert (
        np.allclose(waving[:, 1:], walking[:, 1:], atol=1e-5) and np.ptp(walking[:, 2, 2, 1]) > 0.3
    )
    assert (waving[:, 0, 1, 2] > waving[:, 0, 0, 2] + 0.15).all()


@both_ways
def test_a_combined_layer_adds_its_own_turn_and_not_the_difference_of_the_rest_poses(way):
    source = add_person("Source", walks=True)
    push_down(source)
    keyed_clip(source, "Lift", {1: [("LeftArm", "Y", 0)], 15: [("LeftArm", "Y", -30)]})
    push_down(source).blend_type = "COMBINE"
    rig, bones = copied(source, way)
    turns = []
    for own, track in (
        (source.pose.bones, source.animation_data.nla_tracks[1]),
        (bones, rig.animation_data.nla_tracks[1]),
    ):
        a, b = with_and_without(
            track, lambda own=own: np.diff(limbs(own, (1, 15))[:, 0, :2], axis=1)[:, 0]
        )
        turns.append(
            np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=1), (a * b).sum(axis=1)))
        )
    assert np.allclose(*turns, atol=1) and turns[0][1] > 25


def test_strips_keep_their_fractional_frames_influence_and_solo():
    source = add_person("Source", walks=True)
    first = push_down(source)
    track = source.animation_data.nla_tracks[0]
    first.scale, first.blend_out, track.is_solo = 1.05, 3.5, True
    second = track.strips.new("Next", 40, first.action)
    second.repeat, second.frame_start_ui, second.use_animated_influence = 1.5, first.frame_end, True
    for frame, second.influence in (31, 0.2), (50, 0.9):
        second.keyframe_insert("influence", frame=frame)
    rig, _ = copied(source, "retarget")
    (copy,) = rig.animation_data.nla_tracks
    fields = "frame_start", "frame_end", "scale", "repeat", "blend_out", "action_frame_end"
    for old, new in zip(track.strips, copy.strips, strict=True):
        assert [getattr(new, each) for each in fields] == pytest.approx(
            [getattr(old, each) for each in fields]
        )
    assert copy.is_solo and rig.animation_data.action is None
    assert copy.strips[1].fcurves[0].evaluate(40) == pytest.approx(second.fcurves[0].evaluate(40))


@both_ways
def test_stepped_keys_stay_stepped_beside_smooth_ones(way):
    source = add_person("Source")
    poses = {
        n: [("LeftArm", "Y", angle), ("RightArm", "Y", angle)]
        for n, angle in ((1, 40), (5, -60), (9, 10))
    }
    for curve in keyed_clip(source, "Blocked", poses).curves:
        for point in curve.keyframe_points if "Left" in curve.data_path else ():
            point.interpolation = "CONSTANT"
    rig, bones = copied(source, way, Proportions(legs=0.8))
    left, right = limbs(bones, (1, 4, 4.5, 4.99, 5))[:, :2, 2].swapaxes(0, 1)
    assert np.ptp(left[:4], axis=0).max() < 1e-4 < np.abs(right[2] - right[1]).max()
    assert np.abs(left[4] - left[3]).max() > 0.3
    name = bones[PREFIX + "LeftArm"].name
    curve = max(
        (c for c in clip_of(rig.animation_data).curves if name in c.data_path),
        key=lambda c: len(c.keyframe_points),
    )
    assert [point.co.x for point in curve.keyframe_points] == [1, 5, 9]


@both_ways
def test_sampled_curves_play(way):
    source = add_person("Source")
    for curve in keyed_clip(
        source, "Wave", {1: [("LeftArm", "Y", 0)], 9: [("LeftArm", "Y", -80)]}
    ).curves:
        curve.convert_to_samples(1, 10)
    start, end = limbs(copied(source, way)[1], (1, 9))[:, 0]
    assert abs(start[2, 2] - start[0, 2]) < 0.03 and end[2, 2] > end[0, 2] + 0.35


@both_ways
def test_hands_that_clap_meet_on_shorter_arms(way):
    source = add_person("Source")
    turns = [
        (side + part, axis, degrees)
        for side, sign in (("Left", -1), ("Right", 1))
        for part, axis, degrees in (
            ("Arm", "X", -90),
            ("Arm", "Z", sign * 82),
            ("ForeArm", "Z", sign * 54),
            ("Hand", "Z", -sign * 41),
        )
    ]
    keyed_clip(source, "Clap", {1: [], 10: turns})
    knuckles = [PREFIX + side + "HandMiddle1" for side in ("Left", "Right")]
    _, bones = copied(source, way, Proportions(arms=0.7))
    truth, found = (
        np.subtract(*joints(own, knuckles, [10])[0]) for own in (source.pose.bones, bones)
    )
    assert np.abs(found - truth).max() < 0.02


@both_ways
def test_hanging_arms_stay_outside_a_stout_body(way):
    source, build = add_person("Source"), Proportions(girth=1.7)
    keyed_clip(source, "Stand", {1: [("LeftArm", "Y", 84), ("RightArm", "Y", -84)]})
    rig, _ = copied(source, way, build)
    go_to(1)
    own, points = model(2000, 1, build), skin(rig)
    trunk = own.weights[:, list(map(bone_index, ("Hips", "Spine", "LeftUpLeg")))].sum(axis=1) > 0.9
    tree = BVHTree.FromPolygons(points.tolist(), own.faces[trunk[own.faces].all(axis=1)].tolist())
    arm = points[(own.standard[:, 0] > 0.55) & (own.standard[:, 2] > 1.2)]
    gaps = [
        (gap, np.dot(point - place, normal))
        for point in arm
        for place, normal, _, gap in [tree.find_nearest(point)]
    ]
    assert max(gap * (side < -0.7 * gap) for gap, side in gaps) < 0.01
    assert min(gap for gap, _ in gaps) < 0.06


@both_ways
def test_a_body_that_lies_down_rests_on_the_floor(way):
    source = add_person("Source")
    keyed_clip(source, "Lie", {1: [("Hips", "X", -90)]})
    go_to(1)
    hips = source.pose.bones[PREFIX + "Hips"]
    hips.matrix = Matrix.Translation((0, 0, -skin(source)[:, 2].min())) @ hips.matrix
    hips.keyframe_insert("location", frame=1)
    rig, _ = copied(source, way, Proportions(legs=0.6, girth=1.6))
    go_to(1)
    assert abs(skin(rig)[:, 2].min()) < 0.015 and skin(rig)[:, 2].max() < 0.7


@both_ways
def test_an_engine_s_ik_bones_stay_on_hands_and_feet(way):
    ends = [PREFIX + name for name in ("LeftHand", "RightFoot")]

    def add_markers(rig, bones):
        names = [bones[end].name for end in ends]

        def add(edit):
            for end, name in zip(ends, names, strict=True):
                marker = edit.new(f"ik {end}")
                marker.head, marker.tail, marker.use_deform = (
                    edit[name].head,
                    edit[name].tail,
                    False,
                )

        edit_bones(rig, add)

    source = add_person("Source", walks=True)
    add_markers(source, source.pose.bones)
    for frame in range(1, 30):
        go_to(frame)
        for end in ends:
            marker = source.pose.bones[f"ik {end}"]
            marker.matrix = source.pose.bones[end].matrix
            marker.keyframe_insert("location", frame=frame)
            marker.keyframe_insert("rotation_quaternion", frame=frame)
    if way == "rig":
        rig, bones = copied(source, way)
    else:
        rig, bones = add_stranger()
        add_markers(rig, bones)
        bpy.ops.lbo_match.retarget(source=source.name, target=rig.name)
    found = joints(rig.pose.bones, [f"ik {end}" for end in ends], WALK_FRAMES)
    assert np.allclose(found, joints(bones, ends, WALK_FRAMES), atol=0.002)


@both_ways
def test_a_hand_that_is_scaled_to_nothing_and_to_double_is_so_on_the_target(way):
    source = add_person("Source", walks=True)
    hand = source.pose.bones[HAND[0]]
    for frame, size in (1, 1), (10, 0), (20, 2):
        hand.scale = size, size, size
        hand.keyframe_insert("scale", frame=frame)
    found = joints(copied(source, way)[1], [*HAND, HAND[0] + "Middle1"], (1, 10, 20))
    sizes = np.linalg.norm(np.diff(found, axis=1)[:, 0], axis=1)
    assert np.allclose(sizes / sizes[0], (1, 0, 2), atol=0.01)


def test_keyed_shape_keys_come_along_and_missing_ones_are_named(capfd):
    source, (rig, _) = add_person("Source", walks=True), add_stranger(build=STOCKY)
    for name in "Breath", "Blink":
        planted.add_key(source.children[0], name, 0.01)
        block = source.children[0].data.shape_keys.key_blocks[name]
        for frame, block.value in (1, 0), (15, 1):
            block.keyframe_insert("value", frame=frame)
    planted.add_key(rig.children[0], "Breath", 0.01)
    bpy.ops.lbo_match.retarget(source=source.name, target=rig.name)
    block = rig.children[0].data.shape_keys.key_blocks["Breath"]
    assert [go_to(frame) or block.value for frame in (1, 15)] == [0, 1]
    assert 'lacks animated shape keys, such as "Blink"' in capfd.readouterr().out
