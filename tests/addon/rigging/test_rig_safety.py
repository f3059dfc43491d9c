"""Rig Target loses nothing of the user's."""

from pathlib import Path

import bpy
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.actions import rig_target as action
from bl_ext.user_default.lbo_match.lbo_match_addon.actions.weight_update import update_weights
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.action_curves import clip_of

from .. import planted, scenes
from .rigged_scenes import TARGET, add_matched, add_walker, edit_bones, rig_target, state


@pytest.fixture(scope="module")
def rigged_file(tmp_path_factory):
    bpy.ops.wm.read_homefile(use_empty=True)
    add_matched()
    rig_target(actions=True)
    path = str(tmp_path_factory.mktemp("rigged") / "rigged.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)
    return path


@pytest.fixture
def rigged(rigged_file, empty_file):
    bpy.ops.wm.open_mainfile(filepath=rigged_file)
    return bpy.data.objects["Target Rig"]


def refused(message, **options):
    before = state()
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.lbo_match.rig(target="Target", **options)
    assert state() == before


@pytest.mark.parametrize("rest", ["TARGET", "SOURCE"])
def test_rigging_again_replaces_a_rig_that_was_only_played_and_saved(rest, tmp_path):
    add_matched()
    rig_target(rest=rest, actions=True)
    first = state()
    bpy.context.scene.frame_set(7)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "rigged.blend"), copy=True)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "rigged.blend"))
    rig_target(rest=rest, actions=True)
    assert state()[0]["names"] == first[0]["names"]
    assert state()[2] == first[2]


def nla_sequence(rig):
    walk, rig.animation_data.action = rig.animation_data.action, None
    rig.animation_data.nla_tracks.new().strips.new("Enter", 50, walk).repeat = 4


def first_key(rig):
    return clip_of(rig.animation_data).curves[0].keyframe_points[0]


def drive(owner, field, rig):
    reading = owner.driver_add(field).driver.variables.new().targets[0]
    reading.id, reading.data_path = rig, "location.x"


EDITS = {
    "joint": lambda rig: edit_bones(rig, lambda bones: setattr(bones["neck"], "roll", 1)),
    "pose": lambda rig: setattr(rig.pose.bones["neck"], "scale", (2, 2, 2)),
    "key": lambda rig: setattr(
        clip_of(rig.animation_data).curves[0].keyframe_points[0], "co", (1, 9)
    ),
    "constraint": lambda rig: rig.pose.bones["neck"].constraints.new("LIMIT_SCALE"),
    "weight": lambda rig: rig.children[0].vertex_groups["head"].add([0], 0.123, "REPLACE"),
    "prop": lambda rig: setattr(scenes.empty("Hat"), "parent", rig),
    "NLA sequence": nla_sequence,
    "stepped key": lambda rig: setattr(first_key(rig), "interpolation", "CONSTANT"),
    "key type": lambda rig: setattr(first_key(rig), "type", "BREAKDOWN"),
    "muted curve": lambda rig: setattr(clip_of(rig.animation_data).curves[0], "mute", True),
    "cycle count": lambda rig: setattr(
        next(m for c in clip_of(rig.animation_data).curves for m in c.modifiers), "cycles_after", 3
    ),
    "action's name": lambda rig: setattr(rig.animation_data.action, "name", "Hero Walk"),
    "fake user": lambda rig: setattr(rig.animation_data.action, "use_fake_user", True),
    "pose marker": lambda rig: rig.animation_data.action.pose_markers.new("Step"),
    "asset": lambda rig: rig.animation_data.action.asset_mark(),
    "shared action": lambda rig: setattr(
        scenes.empty("Twin").animation_data_create(), "action", rig.animation_data.action
    ),
    "bone's property": lambda rig: rig.pose.bones["neck"].__setitem__("grip", 0.5),
    "armature's property": lambda rig: rig.data.__setitem__("notes", {"by": "me"}),
    "bendy bone": lambda rig: setattr(rig.data.bones["neck"], "bbone_segments", 5),
    "IK limit": lambda rig: setattr(rig.pose.bones["neck"], "use_ik_limit_x", True),
    "bone color": lambda rig: setattr(rig.data.bones["neck"].color, "palette", "THEME03"),
    "bone collection": lambda rig: rig.data.collections.new("Face"),
    "modifier": lambda rig: setattr(rig.children[0].modifiers[0], "use_deform_preserve_volume", 1),
    "drives another's key": lambda rig: drive(
        planted.add_key(planted.sheet("Cube", 1), "Bulge", 0), "value", rig
    ),
    "drives the target": lambda rig: drive(rig.children[0], "hide_render", rig),
    "drives a material": lambda rig: drive(bpy.data.materials.new("Glow"), "roughness", rig),
    "drives the scene": lambda rig: drive(bpy.context.scene, "audio_volume", rig),
    "aims the target": lambda rig: setattr(
        rig.children[0].constraints.new("LIMIT_DISTANCE"), "target", rig
    ),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_rig_is_not_discarded(edit, rigged):
    EDITS[edit](rigged)
    refused("was edited or animated")


def test_looking_at_a_rig_is_no_edit(rigged):
    edit_bones(rigged, lambda bones: setattr(bones["neck"], "select", True))
    bpy.ops.object.mode_set(mode="POSE")
    bpy.ops.pose.select_all(action="SELECT")
    bpy.ops.object.mode_set(mode="OBJECT")
    rigged.data.pose_position, first_key(rigged).select_control_point = "REST", False
    for owner in rigged, rigged.data, *rigged.pose.bones:
        for each in owner.bl_rna.properties:
            getattr(owner, each.identifier)
    rig_target(actions=True)
    assert sorted(bpy.data.armatures.keys()) == ["Rig", "Target Rig"]


def test_a_rig_from_another_version_of_blender_is_not_discarded(rigged):
    record = rigged.lbo_match_rig
    record.fingerprint = "3.6-" + record.fingerprint.partition("-")[2]
    refused("another version.*Replace Rig")


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_rig_of_format_version_1_gives_way_as_it_did_but_is_kept(is_edited):
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("rig_version_1.blend")))
    target, rig = scenes.objects("Target", "Target Rig")
    source, _ = add_walker()
    planted.plant(source, target, TARGET.rest)
    if is_edited:
        EDITS["weight"](rig)
        refused("was edited")
    else:
        assert rig_target() == target.find_armature() != rig
        assert rig.users_collection


def test_a_group_that_is_named_as_a_control_bone_stays():
    source_rig, target = add_matched()
    edit_bones(source_rig, lambda bones: setattr(bones.new("mask"), "tail", (0, 0, 1)))
    source_rig.data.bones["mask"].use_deform = False
    planted.add_group(target, "mask", 0.5)
    rig_target()
    assert set(planted.weights(target, "mask")) == {0.5}


def test_an_edited_rig_is_replaced_when_asked_and_even_then_kept(rigged):
    EDITS["pose"](rigged)
    second = rig_target(replace=True)
    assert bpy.data.objects["Target"].find_armature() == second != rigged
    assert rigged.users_collection
    assert rigged.animation_data.action


def test_a_rig_of_format_version_1_still_knows_its_joints():
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("rig_version_1.blend")))
    target, rig = scenes.objects("Target", "Target Rig")
    assert (rig.lbo_match_rig.version, rig.lbo_match_rig.target) == (1, target)
    assert update_weights(rig) == 0
    edit_bones(rig, lambda bones: setattr(bones["neck"], "head", bones["neck"].center))
    assert update_weights(rig) == 1


def test_a_sculpted_copy_is_kept_beside_the_new_one():
    add_matched()
    (copy,) = rig_target(rest="SOURCE").children
    copy.data.vertices[0].co.z += 0.1
    rig_target(rest="SOURCE")
    assert sum(obj.name.startswith("Target Rigged") for obj in bpy.data.objects) == 2


def test_a_target_keeps_its_own_rig_unless_asked():
    _, target = add_matched()
    own = scenes.armature("Own", target)
    target.modifiers.new("Armature", "ARMATURE").object = own
    planted.add_group(target, "root", 1)
    refused('"Own" of "Target" is its own')
    (copy,) = rig_target(rest="SOURCE").children
    assert (target.find_armature(), "root" in copy.vertex_groups) == (own, False)
    rig = rig_target(replace=True)
    assert [each.object for each in target.modifiers] == [rig]
    assert "root" not in target.vertex_groups
    assert own.users_collection


@pytest.mark.parametrize(
    ("rest", "is_rigged"), [("TARGET", False), ("TARGET", True), ("SOURCE", True)]
)
def test_a_failure_at_the_last_step_leaves_the_scene_as_it_was(rest, is_rigged, monkeypatch):
    add_matched()
    if is_rigged:
        rig_target(rest=rest, actions=True)
    monkeypatch.setattr(action, "record_rig", lambda *_: 1 / 0)
    refused("ZeroDivisionError", rest=rest, actions=True)


def test_one_undo_step_takes_all_back():
    add_matched()
    before = state()
    bpy.ops.ed.undo_push()
    bpy.ops.lbo_match.rig("EXEC_DEFAULT", True, target="Target", actions=True)
    assert state() != before
    bpy.ops.ed.undo()
    assert state() == before


def test_what_cannot_be_rigged_says_why():
    source_rig, target = add_matched()
    source = bpy.data.objects["Source"]
    planted.add_group(target, "head", 1).lock_weight = True
    refused("is locked")
    target.vertex_groups.clear()
    source.vertex_groups.clear()
    refused("no weights")
    source_rig.scale.x = -1
    refused("negative")
    source.modifiers.clear()
    refused("no armature.*Add Template")
