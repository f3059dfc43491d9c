"""Rig Target loses nothing of the user's."""

from pathlib import Path

import bpy
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.actions import rig_target as action
from bl_ext.user_default.lbo_match.lbo_match_addon.actions.weight_update import update_weights
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.action_curves import clip_of

from .. import planted, scenes
from .rigged_scenes import add_matched, edit_bones, rig_target, state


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


EDITS = {
    "joint": lambda rig: edit_bones(rig, lambda bones: setattr(bones["neck"], "roll", 1)),
    "pose": lambda rig: setattr(rig.pose.bones["neck"], "scale", (2, 2, 2)),
    "key": lambda rig: setattr(
        clip_of(rig.animation_data).curves[0].keyframe_points[0], "co", (1, 9)
    ),
    "constraint": lambda rig: rig.pose.bones["neck"].constraints.new("LIMIT_SCALE"),
    "weight": lambda rig: rig.children[0].vertex_groups["head"].add([0], 0.123, "REPLACE"),
    "prop": lambda rig: setattr(scenes.empty("Hat"), "parent", rig),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_rig_is_not_discarded(edit, rigged):
    EDITS[edit](rigged)
    refused("was edited or animated")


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
