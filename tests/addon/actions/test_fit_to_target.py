import bpy
import numpy as np
import pytest

from .. import scenes
from ..planted import add_group, add_key, contents, key_offsets, sheets
from ..scenes import positions


@pytest.fixture
def pair():
    source, target = sheets()
    source.location = 0, 7, 0
    target.location, target.rotation_euler, target.scale = (3, 0, 0), (np.pi / 2, 0, 0), (2, 2, 2)
    return source, target


def on_target(source):
    x, y, z = positions(source).T
    return np.column_stack([3 + 2 * x, z, 2 * y])


def world(obj):
    bpy.context.view_layer.update()
    return np.array([obj.matrix_world @ vertex.co for vertex in obj.data.vertices])


def test_a_new_object_has_the_topology_and_data_of_the_source(pair):
    source, target = pair
    add_group(source, "bone", positions(source)[:, 0])
    add_key(source, "Up", [0, 0, 1]).value = 1
    before = contents(source), contents(target)
    bpy.ops.lbo_match.fit(target="Target")
    fitted = bpy.data.objects["Target Fitted"]
    assert np.allclose(world(fitted), on_target(source), atol=1e-5)
    assert fitted.data.edge_keys == source.data.edge_keys
    assert contents(fitted)["groups"] == before[0]["groups"]
    assert np.allclose(key_offsets(fitted, "Up"), [0, 0, 1], atol=1e-5)
    assert fitted.data.shape_keys.key_blocks["Up"].value == 0
    assert (contents(source), contents(target)) == before


def test_shape_keys_on_the_target_or_in_place(pair):
    source = pair[0]
    flat = positions(source)
    bpy.ops.lbo_match.fit(target="Target", result="SHAPE_KEY")
    bpy.ops.lbo_match.fit(target="Target", result="SHAPE_KEY", in_place=True)
    assert np.allclose(world(source) + key_offsets(source, "Target"), on_target(source), atol=1e-5)
    assert np.allclose(key_offsets(source, "Target.001"), flat - flat.mean(axis=0), atol=1e-5)
    assert np.array_equal(positions(source), flat)


def test_a_shared_source_gets_no_key(pair):
    bpy.data.objects.new("Twin", pair[0].data)
    with pytest.raises(RuntimeError, match="shares its mesh"):
        bpy.ops.lbo_match.fit(target="Target", result="SHAPE_KEY")
    assert pair[0].data.shape_keys is None


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_matched_creature_takes_the_pose_of_the_target_right_side_out(mirrored):
    scenes.add_pair()
    scenes.match()
    if mirrored:
        bpy.ops.lbo_match.swap_sides(target="Target")
    bpy.ops.lbo_match.fit(target="Target")
    fitted, animal = bpy.data.objects["Target Fitted"], scenes.model(*scenes.SOURCE)
    truth = type(animal)(animal.rest * [-1 if mirrored else 1, 1, 1], animal.faces).posed("trot")
    assert np.linalg.norm(positions(fitted) - truth, axis=1).mean() < scenes.GOOD_ERROR
    faces = [polygon.vertices for polygon in fitted.data.polygons]
    assert np.linalg.det(positions(fitted)[np.array(faces)]).sum() > 0
    assert not fitted.data.color_attributes


def test_a_fitted_object_drops_the_animation_of_the_keys(pair):
    key = add_key(pair[0], "Up", [0, 0, 1])
    key.value = 1
    key.keyframe_insert("value", frame=1)
    bpy.ops.lbo_match.fit(target="Target")
    bpy.context.scene.frame_set(2)
    assert bpy.data.objects["Target Fitted"].data.shape_keys.key_blocks["Up"].value == 0
    assert key.value == 1


def test_a_key_fitted_to_a_posed_source_shows_the_target_in_that_pose(pair):
    source, rig = pair[0], scenes.armature("Rig")
    add_group(source, "head", positions(source)[:, 0])
    add_group(source, "root", 1 - positions(source)[:, 0])
    add_key(source, "Up", [0, 0, 1]).value = 0.5
    source.modifiers.new("Armature", "ARMATURE").object = rig
    rig.pose.bones["head"].rotation_quaternion = 0.8, 0.6, 0, 0
    bpy.ops.lbo_match.fit(target="Target", result="SHAPE_KEY")
    source.data.shape_keys.key_blocks["Target"].value = 1
    posed = source.evaluated_get(bpy.context.evaluated_depsgraph_get())
    assert np.allclose(world(posed), on_target(source), atol=1e-4)


def test_the_fit_lies_on_the_subdivided_surface_and_not_on_its_cage():
    _, target = scenes.add_pair()
    target.modifiers.new("Smooth", "SUBSURF").levels = 2
    scenes.match()
    bpy.ops.lbo_match.fit(target="Target")
    bpy.context.view_layer.update()
    for vertex in bpy.data.objects["Target Fitted"].data.vertices:
        assert (target.closest_point_on_mesh(vertex.co)[1] - vertex.co).length < 2e-3


def test_a_target_that_is_half_an_array_copy_is_refused(pair):
    pair[1].modifiers.new("Array", "ARRAY")
    with pytest.raises(RuntimeError, match="made by a modifier"):
        bpy.ops.lbo_match.fit(target="Target")
    assert "Target Fitted" not in bpy.data.objects
