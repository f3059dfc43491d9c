"""Sources from libraries, bones of almost no length, and targets under constraints."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.action_curves import clip_of

from .. import planted, scenes
from ..libraries import override_everything
from .rigged_scenes import (
    PLACE,
    SIZE,
    TARGET,
    add_matched,
    add_walker,
    edit_bones,
    rig_target,
    shape,
    walk_error,
)


def test_an_overridden_source_gives_local_results_that_last(tmp_path):
    source, _ = add_walker()
    is_back = (source.data.vertices[face.vertices[0]].co.z > 1 for face in source.data.polygons)
    faces = [face.vertices for face, on in zip(source.data.polygons, is_back, strict=True) if on]
    scenes.mesh_object("Blanket", 1.01 * scenes.positions(source), faces)
    override_everything(tmp_path)
    target = scenes.mesh_object("Target", SIZE * TARGET.posed("trot"), TARGET.faces)
    target.location = PLACE
    bpy.context.view_layer.update()
    planted.plant(bpy.context.scene.objects["Source"], target, TARGET.rest)
    before = set(bpy.data.objects)
    bpy.ops.lbo_match.fit(target="Target")
    bpy.ops.lbo_match.refit(target="Target", garment="Blanket")
    rig = rig_target(actions=True)
    made = set(bpy.data.objects) - before
    made = [*made, *(obj.data for obj in made), rig.animation_data.action]
    assert len(made) == 7 and not any(each.library or each.override_library for each in made)

    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert walk_error(bpy.data.objects["Target"], 9) < 0.01


@pytest.mark.parametrize("length", [1e-5, 2e-6])
@pytest.mark.parametrize("rest", ["TARGET", "SOURCE"])
def test_bones_of_almost_no_length_stay(length, rest):
    source_rig, _ = add_matched()

    def shorten(bones):
        for bone in [bones["neck"], bones["head"], *list(bones)[-1:]]:
            bone.length = length
        above = bones["neck"]
        for name in "socket", "plug":  # Each starts where the last one ends.
            bone = bones.new(name)
            bone.head, bone.tail = above.tail, np.add(above.tail, (0, 0, length))
            bone.parent, bone.use_connect, bone.use_deform, above = above, True, False, bone

    edit_bones(source_rig, shorten)
    assert len(source_rig.data.bones) == 24
    rig = rig_target(rest=rest, actions=True)
    assert rig.data.bones.keys() == source_rig.data.bones.keys()
    assert walk_error(rig.children[0], 9) < 0.015


@pytest.mark.parametrize("kind", ["CHILD_OF", "COPY_LOCATION", "COPY_TRANSFORMS"])
@pytest.mark.parametrize("has_parent", [False, True])
def test_a_target_under_a_constraint_stays_where_it_is(kind, has_parent):
    _, target = add_matched()
    stand = scenes.empty("Stand")
    if has_parent:
        scenes.empty("Group", target).location.x = 2
    constraint = target.constraints.new(kind)
    constraint.target = stand
    if kind == "COPY_LOCATION":
        constraint.use_offset = True
    bpy.context.view_layer.update()
    stand.location.y, stand.rotation_euler.z = 1, 0.3
    before = shape(target)
    (copy,) = rig_target(rest="SOURCE").children
    assert np.linalg.norm(shape(copy).mean(axis=0) - before.mean(axis=0)) < 0.1
    rig_target()
    assert np.abs(shape(target) - before).max() < 1e-4
    assert constraint.enabled


def test_a_character_whose_own_rig_was_replaced_can_be_matched_and_rigged_again():
    add_walker()
    pieces = scenes.cut_creature("Target", scenes.TARGET, "trot")
    own = scenes.armature("Target", *pieces)
    for piece in pieces:
        piece.modifiers.new("Armature", "ARMATURE").object = own
    own.location.x = 3
    for options in {"replace": True}, {"actions": True}:
        assert scenes.match() == {"FINISHED"}
        rig = rig_target(**options)
        assert set(rig.children) == set(pieces)
    assert sorted(bpy.data.armatures.keys()) == ["Rig", "Target", "Target Rig"]


def test_a_spare_action_of_the_targets_own_rig_is_not_the_sources():
    source_rig, target = add_matched()
    own = source_rig.copy()
    own.data, own.name = own.data.copy(), "Own"
    bpy.context.scene.collection.objects.link(own)
    own.animation_data_clear()
    target.modifiers.new("Armature", "ARMATURE").object = own
    for name in "Own|Dance", "Run":
        clip_of(source_rig.animation_data).action.copy().name = name
    for slot in getattr(bpy.data.actions["Own|Dance"], "slots", ()):
        slot.name_display = "Own"
    rig_target(actions=True, replace=True)
    copies = [action.name for action in bpy.data.actions if action.lbo_match_retargeted]
    assert copies == ["Target Run", "Target Walk"]
