"""Transfer from several meshes to several: the body lies on the skin, and the coat on the shirt."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.transfer import attribute_layers

from ..planted import (
    add_group,
    add_key,
    add_layer,
    at_corners,
    contents,
    dressed_sheets,
    face_centers,
    key_offsets,
    layer,
    plant_characters,
    plant_layers,
    sheet,
    transfer,
    weights,
)
from ..scenes import armature, objects, positions


@pytest.fixture
def meshes():
    dressed_sheets()
    return objects("Skin", "Shirt", "Body", "Coat")


@pytest.fixture
def halves():
    """Two source meshes that meet at x = 0.5, and one target whose middle faces span the border."""
    left, right, target = sheet("Left", 4), sheet("Right", 2), sheet("Target", 7)
    for mesh, shift in (left, 0), (right, 0.5):
        mesh.data.vertices.foreach_set(
            "co", (positions(mesh) * [0.5, 1, 1] + [shift, 0, 0]).ravel()
        )
    donors = [left if x < 0.5 else right for x in positions(target)[:, 0]]
    goals = {target: (donors, positions(target))}
    plant_characters(armature("Source", left, right), target, goals)
    return left, right, target


def add_uv(obj, name, shift=0):
    add_layer(obj, name, "FLOAT2", "CORNER", at_corners(obj, positions(obj)[:, :2]) + shift)
    obj.data.uv_layers[0].active_render = True


def add_material(obj, name):
    obj.data.materials.append(bpy.data.materials.new(name))


def key_names(obj):
    return obj.data.shape_keys.key_blocks.keys()[1:] if obj.data.shape_keys else []


def test_groups_go_by_name_whatever_their_order(meshes):
    skin, shirt, body, coat = meshes
    add_group(skin, "head", positions(skin)[:, 0])
    add_group(skin, "root", 1 - positions(skin)[:, 0])
    add_group(shirt, "root", 0.25)
    add_group(shirt, "hem", positions(shirt)[:, 1])
    add_group(coat, "head", 1)
    transfer(vertex_groups=True)
    x = positions(body)[:, 0]
    assert np.allclose(
        [weights(body, name) for name in ("head", "root", "hem")], [x, 1 - x, 0 * x], atol=1e-6
    )
    assert np.allclose(weights(coat, "root"), 0.25)
    assert np.allclose(weights(coat, "hem"), positions(coat)[:, 1], atol=1e-6)
    assert not weights(coat, "head").any()


def test_a_mesh_that_rides_on_a_bone_gives_full_weight_in_the_deforming_one(meshes):
    skin, shirt, body, coat = meshes
    skin.modifiers.new("Armature", "ARMATURE").object = skin.parent
    add_group(skin, "root", 1)
    shirt.parent_type, shirt.parent_bone = "BONE", "socket"
    transfer(vertex_groups=True, groups="DEFORM")
    assert np.allclose(weights(coat, "head"), 1)
    assert np.allclose(weights(body, "root"), 1)
    assert not weights(body, "head").any()


def test_the_mask_may_be_the_bone_on_which_a_mesh_rides():
    source, body, hat = map(sheet, ("Source", "Body", "Hat"), (4, 7, 3))
    target = armature("Target", body, hat)
    hat.parent_type, hat.parent_bone = "BONE", "head"
    plant_characters(source, target, {each: (source, positions(each)) for each in (body, hat)})
    add_group(source, "left", 0.1)
    add_group(source, "right", 0.3)
    transfer(vertex_groups=True, normalize=True, mask="GROUP", mask_group="head")
    assert np.allclose(weights(hat, "left"), 0.25) and not body.vertex_groups


def test_meshes_that_get_no_weights_are_named(meshes, capfd):
    add_group(meshes[0], "root", 1)
    sheet("Hat", 2).parent = bpy.data.objects["Target"]
    transfer(vertex_groups=True)
    printed = capfd.readouterr().out
    assert '"Shirt", which has no weights' in printed
    assert 'Nothing went to "Hat"' in printed


def test_each_mesh_gets_the_uv_maps_and_materials_of_its_own_layer(meshes):
    skin, shirt, body, coat = meshes
    add_uv(skin, "Skin UV")
    add_uv(shirt, "Shirt UV", 5)
    add_material(skin, "Flesh")
    add_material(shirt, "Spare")
    add_material(shirt, "Cloth")
    shirt.data.polygons.foreach_set("material_index", [1] * 4)
    transfer(uv_maps=True, materials=True)
    for mesh, name, shift, material in (
        (body, "Skin UV", 0, "Flesh"),
        (coat, "Shirt UV", 5, "Cloth"),
    ):
        assert mesh.data.uv_layers.keys() == [name]
        expected = at_corners(mesh, positions(mesh)[:, :2]) + shift
        assert np.allclose(layer(mesh, name), expected, atol=1e-5)
        assert mesh.data.materials.keys() == [material]


def test_one_uv_map_shows_the_textures_of_meshes_that_name_theirs_differently(halves):
    left, right, target = halves
    add_uv(left, "UVMap")
    add_uv(right, "map1", 5)
    add_material(left, "Left")
    add_material(right, "Right")
    transfer(uv_maps=True, materials=True)
    (rendered,) = (each.name for each in target.data.uv_layers if each.active_render)
    shifts = np.round(layer(target, rendered) - at_corners(target, positions(target)[:, :2]))
    for face, x in zip(target.data.polygons, face_centers(target)[:, 0], strict=True):
        name = target.data.materials[face.material_index].name
        assert (shifts[list(face.loop_indices)] == {"Left": 0, "Right": 5}[name]).all()
        assert abs(x - 0.5) < 0.01 or name == ("Left" if x < 0.5 else "Right")


def test_no_face_spans_two_source_meshes_even_where_their_uvs_meet(halves):
    left, right, target = halves
    add_uv(left, "UV")
    add_uv(right, "UV")
    transfer(uv_maps=True)
    u = layer(target, "UV")[:, 0].reshape(-1, 4)
    assert ((u.max(axis=1) < 0.5001) | (u.min(axis=1) > 0.4999)).all()
    assert np.abs(u.ravel() - at_corners(target, positions(target)[:, 0])).max() < 0.08


def test_where_the_source_lacks_an_attribute_the_target_keeps_its_values(halves):
    left, _, target = halves
    add_layer(left, "heat", "FLOAT", "POINT", [3] * 25)
    add_layer(target, "heat", "FLOAT", "POINT", [7] * 64)
    transfer(attributes=True)
    assert np.allclose(layer(target, "heat"), np.where(positions(target)[:, 0] < 0.5, 3, 7))


def test_colors_on_vertices_and_on_corners_are_one_layer_and_other_types_are_not(meshes, capfd):
    skin, shirt, body, coat = meshes
    add_layer(skin, "Color", "FLOAT_COLOR", "POINT", [[0.5, 0, 0, 1]] * 25)
    add_layer(shirt, "Color", "BYTE_COLOR", "CORNER", [[0, 0, 1, 1]] * 16)
    add_layer(skin, "tag", "INT", "FACE", [4] * 16)
    add_layer(shirt, "tag", "FLOAT_VECTOR", "POINT", [[1, 2, 3]] * 9)
    transfer(colors=True, attributes=True)
    assert np.allclose(layer(body, "Color"), [0.5, 0, 0, 1])
    assert np.allclose(layer(coat, "Color"), [0, 0, 1, 1])
    assert (layer(body, "tag") == 4).all() and "tag" not in coat.data.attributes
    assert 'attribute "tag" of "Shirt": it is of another kind' in capfd.readouterr().out


def test_keys_go_to_the_meshes_that_they_move_in_each_ones_own_space(meshes):
    skin, shirt, body, coat = meshes
    for mesh, scale in (shirt, 2), (coat, 4):  # The same shapes, in other spaces.
        mesh.data.vertices.foreach_set("co", positions(mesh).ravel() / scale)
        mesh.scale = [scale] * 3
    bpy.context.view_layer.update()
    goals = {body: (skin, positions(body)), coat: (shirt, 2 * positions(coat))}
    plant_characters(*objects("Source", "Target"), goals)
    add_key(skin, "Breathe", [0, 0, 1])
    add_key(skin, "Blink", [0, 0.5, 0])
    add_key(shirt, "Breathe", [0, 0, 0.5]).slider_max = 3
    add_key(shirt, "Still", [0, 0, 0])
    transfer(shape_keys=True)
    assert (key_names(body), key_names(coat)) == (["Breathe", "Blink"], ["Breathe"])
    assert np.allclose(key_offsets(body, "Blink"), [0, 0.5, 0], atol=1e-5)
    assert np.allclose(key_offsets(coat, "Breathe"), [0, 0, 0.25], atol=1e-5)
    assert [mesh.data.shape_keys.key_blocks[1].slider_max for mesh in (body, coat)] == [1, 3]


def test_a_key_brings_the_key_that_it_builds_on_and_its_driver(meshes):
    _, shirt, body, coat = meshes
    base, key = add_key(shirt, "Base", [0, 0, 0]), add_key(shirt, "Flap", [0, 0, 1])
    key.relative_key = base
    reading = key.driver_add("value").driver.variables.new().targets[0]
    reading.id_type, reading.id = "KEY", shirt.data.shape_keys
    transfer(shape_keys=True)
    keys = coat.data.shape_keys
    assert keys.key_blocks["Flap"].relative_key.name == "Base"
    assert keys.animation_data.drivers[0].driver.variables[0].targets[0].id == keys
    assert body.data.shape_keys is None


def test_a_mask_group_on_one_mesh_spares_the_others(meshes):
    skin, shirt, body, coat = meshes
    add_group(skin, "root", 1)
    add_group(shirt, "root", 1)
    add_group(coat, "mask", 0.5)
    bpy.data.objects.new("Twin", body.data)
    transfer(vertex_groups=True, mask="GROUP", mask_group="mask")
    assert np.allclose(weights(coat, "root"), 0.5)
    assert not body.vertex_groups


def test_all_meshes_are_written_or_none(meshes, monkeypatch):
    skin, shirt, body, coat = meshes
    add_group(skin, "root", 1)
    add_layer(shirt, "heat", "FLOAT", "POINT", [1] * 9)
    before = contents(body), contents(coat)
    twin = bpy.data.objects.new("Twin", coat.data)
    with pytest.raises(RuntimeError, match='"Coat" shares its mesh'):
        transfer(vertex_groups=True)
    bpy.data.objects.remove(twin)

    def fail(*_):
        assert "root" in body.vertex_groups and "root" in coat.vertex_groups
        raise MemoryError

    monkeypatch.setattr(attribute_layers, "_carried", fail)
    with pytest.raises(RuntimeError, match="MemoryError"):
        transfer(vertex_groups=True, attributes=True)
    assert (contents(body), contents(coat)) == before


def test_source_meshes_may_share_their_data(meshes):
    skin, shirt, _, coat = meshes
    shirt.data = skin.data
    add_group(skin, "root", positions(skin)[:, 0])
    plant_layers()
    transfer(vertex_groups=True)
    assert np.allclose(weights(coat, "root"), positions(coat)[:, 0], atol=1e-6)


def test_the_source_may_be_linked_from_a_library(meshes, tmp_path):
    add_group(meshes[1], "root", 0.5)
    names, path = ["Source", "Skin", "Shirt"], str(tmp_path / "library.blend")
    bpy.data.libraries.write(path, set(objects(*names)))
    bpy.data.batch_remove(objects(*names))
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        wanted.objects = names
    for obj in wanted.objects:
        bpy.context.scene.collection.objects.link(obj)
    bpy.context.view_layer.update()
    plant_layers()
    transfer(vertex_groups=True)
    assert np.allclose(weights(meshes[3], "root"), 0.5)


def test_fit_lays_each_source_mesh_on_the_target(halves):
    left, right, target = halves
    right.data.vertices.foreach_set("co", positions(right).ravel() / 2)
    right.scale, target.location = (2, 2, 2), (0, 0, 3)
    add_key(right, "Up", [0, 0, 1])
    bpy.context.view_layer.update()
    bpy.ops.lbo_match.fit(target="Target")
    bpy.ops.lbo_match.fit(target="Target", result="SHAPE_KEY")
    for mesh, scale in (left, 1), (right, 2):
        copy = bpy.data.objects[f"Target Fitted {mesh.name}"]
        assert copy.parent.name == "Target Fitted" and copy.parent.location.z == 3
        assert np.allclose(positions(copy), scale * positions(mesh), atol=1e-5)
        assert np.allclose(key_offsets(mesh, "Target"), [0, 0, 3 / scale], atol=1e-5)
    assert np.allclose(key_offsets(copy, "Up"), [0, 0, 2], atol=1e-5)
