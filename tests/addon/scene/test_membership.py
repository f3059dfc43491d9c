"""Which meshes make up a character, and which character a click chooses."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.choosing import (
    current_objects,
    matched_targets,
)
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.membership import character_of, find_pair
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.stored_match import load_match
from bl_ext.user_default.lbo_match.lbo_match_addon.user_error import UserError

from .. import scenes
from ..planted import dressed_sheets, plant, sheet
from ..scenes import armature, empty, objects, select


def names(character):
    return [member.name for member in character.members]


def deform(mesh, rig):
    mesh.modifiers.new("Armature", "ARMATURE").object = rig


@pytest.fixture
def unmatched():
    source, target = dressed_sheets()
    target.property_unset("lbo_match")
    return source, target


def test_members_lie_under_the_root_or_are_deformed_by_it_and_the_largest_is_first():
    deep, loose, _stranger = sheet("Deep", 2), sheet("Loose", 5), sheet("Stranger", 9)
    rig = armature("Rig", sheet("Child", 2), empty("Holder", deep))
    deform(loose, rig)
    assert names(character_of(rig)) == ["Loose", "Child", "Deep"]


def test_tools_of_a_rig_and_meshes_without_faces_are_no_members():
    body, widget, cage, sphere = (sheet(name, 2) for name in ("Body", "Widget", "Cage", "Sphere"))
    rig = armature("Rig", body, widget, cage, sphere, scenes.mesh_object("Wire", np.eye(3), []))
    rig.pose.bones["head"].custom_shape = widget
    body.modifiers.new("Cage", "MESH_DEFORM").object = cage
    helpers = bpy.data.collections.new("glTF_not_exported.001")
    bpy.context.scene.collection.children.link(helpers)
    bpy.context.scene.collection.objects.unlink(sphere)
    helpers.objects.link(sphere)
    assert names(character_of(rig)) == ["Body"]


def test_hidden_meshes_are_left_out_unless_all_are(unmatched):
    source, (skin, shirt) = unmatched[0], objects("Skin", "Shirt")
    shirt.hide_set(True)
    assert names(character_of(source)) == ["Skin"]
    skin.hide_viewport = True
    assert names(character_of(source)) == ["Skin", "Shirt"]
    skin.lbo_match_use = False
    assert names(character_of(source)) == ["Shirt"]
    assert names(character_of(skin)) == ["Skin"]


def test_no_mesh_is_on_both_sides(unmatched):
    source, target = unmatched
    deform(bpy.data.objects["Body"], source)
    assert list(map(names, find_pair(source, target))) == [["Skin", "Shirt"], ["Body", "Coat"]]
    target.parent = source
    assert list(map(names, find_pair(source, target))) == [["Skin", "Shirt"], ["Body", "Coat"]]
    assert list(map(names, find_pair(target, source))) == [["Body", "Coat"], ["Skin", "Shirt"]]
    assert list(map(names, find_pair(target, *objects("Coat")))) == [["Body"], ["Coat"]]
    with pytest.raises(UserError, match='"Outer" has no meshes of its own'):
        find_pair(empty("Outer", source), source)


@pytest.mark.parametrize(
    "clicked",
    [
        ("Coat", "Shirt"),
        ("Body", "Coat", "Target", "Shirt", "Source", "Skin"),
        ("Target", "Source"),
        ("Target", "Skin"),
        ("Body", "Source"),
        ("Hand Tip", "Foot Tip"),
    ],
    ids=" ".join,
)
def test_a_click_on_any_part_chooses_the_character(unmatched, clicked):
    empty("Foot Tip").parent, empty("Hand Tip").parent = unmatched
    select(*objects(*clicked))
    assert current_objects(bpy.context) == (unmatched[0], [unmatched[1]])


def test_scripts_get_the_meshes_that_they_select_or_name(unmatched):
    body, coat, shirt = objects("Body", "Coat", "Shirt")
    select(body, coat, unmatched[1], shirt)
    assert current_objects(bpy.context, interactive=False) == (shirt, [body, coat])
    assert current_objects(bpy.context, "Shirt", "Coat") == (shirt, [coat])


def test_a_switch_uses_one_mesh_of_either_side(unmatched):
    settings, (coat, shirt) = bpy.context.scene.lbo_match, objects("Coat", "Shirt")
    select(coat, shirt)
    settings.whole_target = False
    assert current_objects(bpy.context) == (unmatched[0], [coat])
    settings.whole_source, settings.whole_target = False, True
    assert current_objects(bpy.context) == (shirt, [unmatched[1]])


def test_a_group_that_holds_both_sides_is_neither(unmatched):
    source, target = unmatched
    empty("Scene Root", source, target)
    select(*objects("Coat", "Shirt"))
    assert current_objects(bpy.context) == (source, [target])
    skin, shirt = objects("Skin", "Shirt")
    select(shirt, skin)
    assert current_objects(bpy.context) == (skin, [shirt])
    select(source, shirt, skin)
    assert current_objects(bpy.context) == (source, [])
    bpy.context.scene.lbo_match.source, bpy.context.scene.lbo_match.target = skin, shirt
    assert current_objects(bpy.context) == (skin, [shirt])


def test_a_match_of_two_meshes_stays_at_hand_within_characters(unmatched):
    coat, shirt = objects("Coat", "Shirt")
    plant(shirt, coat)
    for clicked in (coat, shirt), (coat,):
        select(*clicked)
        assert matched_targets(bpy.context) == [coat]
    select(coat, unmatched[0])
    assert matched_targets(bpy.context, interactive=False) == [coat]


def test_matched_characters_stay_at_hand_when_bound_to_one_armature():
    source, target = dressed_sheets()
    bpy.context.scene.lbo_match.last_target = "Target"
    for mesh in objects("Body", "Coat"):
        deform(mesh, source)
    for clicked in ("Coat",), ("Shirt",), ("Coat", "Shirt"), ("Body", "Coat"), ("Source",), ():
        select(*objects(*clicked))
        assert matched_targets(bpy.context) == [target], clicked


def test_a_match_keeps_its_meshes_through_renaming_reparenting_hiding_and_additions():
    source, target = dressed_sheets()
    body, coat, shirt = objects("Body", "Coat", "Shirt")
    body.name, coat.parent, sheet("Cape", 9).parent = "Zed", None, source
    shirt.hide_set(True)
    stored = load_match(target)
    assert (names(stored.source), names(stored.target)) == (["Skin", "Shirt"], ["Zed", "Coat"])


def remove(obj):
    bpy.data.objects.remove(obj)


def delete(obj):
    select(obj)
    bpy.ops.object.delete()


@pytest.mark.parametrize("name", ["Shirt", "Coat"])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [(delete, "was deleted"), (remove, "was deleted"), (scenes.add_vertex, "has")],
    ids=["deleted", "removed", "edited"],
)
def test_a_lost_or_edited_member_is_named(name, spoil, cause):
    _, target = dressed_sheets()
    spoil(bpy.data.objects[name])
    with pytest.raises(UserError, match=f'"{name}" {cause}.*match again'):
        load_match(target)


def test_a_duplicate_of_a_matched_character_has_its_own_match():
    _, target = dressed_sheets()
    select(*objects("Body", "Coat"), target)
    bpy.ops.object.duplicate()
    assert names(load_match(bpy.data.objects["Target.001"]).target) == ["Body.001", "Coat.001"]
