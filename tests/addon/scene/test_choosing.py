"""Which objects commands work on, and what they say about those that cannot be used."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.choosing import (
    chosen_objects,
    current_objects,
    matched_targets,
)

from .. import scenes
from ..scenes import SOURCE, select, snapshot

QUICK = {"method": "PAPER", "count": 3}


def refused(message, **names):
    before = snapshot()
    with pytest.raises(RuntimeError, match=message) as error:
        bpy.ops.lbo_match.match(**names)
    assert "Traceback" not in str(error.value)
    assert snapshot() == before


def link(tmp_path, kind, name):
    """Move one datablock of the pair to a library, and link it into a new pair's file."""
    path = str(tmp_path / "library.blend")
    bpy.data.libraries.write(path, {getattr(bpy.data, kind)[name]})
    bpy.data.objects.remove(bpy.data.objects[name])
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        setattr(wanted, kind, [name])
    linked = getattr(wanted, kind)[0]
    obj = linked if kind == "objects" else bpy.data.objects.new(name, linked)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def test_names_come_before_pickers_and_pickers_before_the_selection(pair):
    source, target = pair
    other = scenes.creature_object("Other", SOURCE, "rest")
    select(target, source)
    assert chosen_objects(bpy.context) == (source, [target])
    bpy.context.scene.lbo_match.source = target
    assert chosen_objects(bpy.context) == (target, [source])
    bpy.context.scene.lbo_match.target = other
    assert chosen_objects(bpy.context) == (target, [other])
    assert chosen_objects(bpy.context, "Other", "Source") == (other, [source])


def test_the_matched_pair_stays_at_hand_until_other_meshes_are_selected(matched):
    source, target = matched
    for selection in (), (source,), (target,), (scenes.markers(source)[0],), (target, source):
        select(*selection)
        assert current_objects(bpy.context) == (source, [target])
        assert matched_targets(bpy.context) == [target]
    other = scenes.creature_object("Other", SOURCE, "rest")
    for selection in (other,), (target, other), (source, target):
        select(*selection)
        assert matched_targets(bpy.context) == []


def test_too_little_selected(pair):
    refused("Select the target")
    select(pair[0])
    refused("Select the target")


def test_wrong_names(pair):
    refused("both source and target", source="Source", target="Source")
    refused('no object named "Missing"', source="Source", target="Missing")


def test_not_a_mesh(pair):
    bpy.ops.object.camera_add()
    refused('"Camera" is not a mesh', source="Source", target="Camera")
    select(pair[1], bpy.data.objects["Camera"])
    refused('"Camera" is not a mesh')


def test_edit_mode(pair):
    select(pair[1], pair[0])
    bpy.ops.object.mode_set(mode="EDIT")
    refused("Edit Mode")


@pytest.mark.parametrize("vertex_count", [0, 5])
def test_no_faces(pair, vertex_count):
    scenes.mesh_object("Cloud", np.eye(5, 3)[:vertex_count], [])
    refused('"Cloud".*faces', source="Source", target="Cloud")
    refused('"Cloud".*faces', source="Cloud", target="Target")


def test_one_bad_target_changes_nothing(pair):
    source, target = pair
    select(target, scenes.mesh_object("Wire", np.eye(3), []), source)
    refused('"Wire".*faces', **QUICK)


def test_nan_coordinates(pair):
    pair[1].data.vertices[7].co.x = float("nan")
    refused('"Target".*(finite|NaN)', source="Source", target="Target")


def test_a_linked_target(pair, tmp_path):
    link(tmp_path, "objects", "Target")
    refused("linked.*Make it local", source="Source", target="Target")


@pytest.mark.parametrize(("kind", "name"), [("objects", "Source"), ("meshes", "Target")])
def test_linked_data_that_is_only_read_works(pair, tmp_path, kind, name):
    linked = link(tmp_path, kind, name)
    scenes.match(**QUICK)
    (warning,) = scenes.warned(bpy.data.objects["Target"], "linked_mesh")
    assert f'"{name}"' in warning
    assert not linked.data.color_attributes


def test_objects_that_share_a_mesh_get_a_warning(pair):
    source, target = pair
    target.data = source.data
    scenes.match(**QUICK)
    assert scenes.warned(target, "shared_mesh")


@pytest.mark.parametrize("name", ["swap_sides", "next_candidate", "export_map"])
def test_commands_that_need_a_match(pair, name):
    select(pair[1], pair[0])
    with pytest.raises(RuntimeError, match="no match yet"):
        getattr(bpy.ops.lbo_match, name)()
