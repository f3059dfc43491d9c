"""UV maps, materials, attributes and shape keys."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from .. import scenes
from ..planted import (
    add_group,
    add_key,
    add_layer,
    at_corners,
    contents,
    face_centers,
    key_offsets,
    layer,
    plant,
    sheets,
    transfer,
)
from ..scenes import positions


def close(actual, expected):
    return np.allclose(actual, expected, atol=1e-5)


def two_islands(obj):
    """UVs that follow the sheet, with its right half moved away. No face straddles the seam."""
    x, y, _ = at_corners(obj, positions(obj)).T
    is_right = np.repeat(is_on_right(obj), 4)
    return np.column_stack([np.where(is_right, np.maximum(x, 0.5) + 2, np.minimum(x, 0.5)), y])


def is_on_right(obj):
    return face_centers(obj)[:, 0] > 0.5


@pytest.fixture
def pair():
    source, target = sheets()
    for vertex in target.data.vertices:  # So that no face has its middle on the seam.
        vertex.co.x = vertex.co.x**1.2
    plant(source, target)
    return source, target


def test_uv_maps_and_materials(pair):
    source, target = pair
    add_layer(source, "Flat", "FLOAT2", "CORNER", at_corners(source, positions(source))[:, :2])
    add_layer(source, "Islands", "FLOAT2", "CORNER", two_islands(source))
    source.data.uv_layers["Islands"].active_render = True
    for obj, name in (source, "Left"), (source, "Right"), (target, "Own"):
        obj.data.materials.append(bpy.data.materials.new(name))
    source.data.polygons.foreach_set("material_index", is_on_right(source).astype(np.int32))
    for _ in range(2):
        transfer(uv_maps=True, materials=True)
    assert close(layer(target, "Islands"), two_islands(target))
    assert close(layer(target, "Flat"), at_corners(target, positions(target))[:, :2])
    assert target.data.uv_layers["Islands"].active_render
    assert target.data.materials.keys() == ["Own", "Left", "Right"]
    assert np.array_equal(layer(target, "material_index"), 1 + is_on_right(target))


def test_a_mask_takes_whole_faces(pair):
    source, target = pair
    add_layer(source, "UV", "FLOAT2", "CORNER", two_islands(source))
    add_layer(target, "UV", "FLOAT2", "CORNER", np.full((196, 2), 9.0))
    source.data.materials.append(bpy.data.materials.new("Skin"))
    target.data.vertices.foreach_set("select", positions(target)[:, 1] < 0.5)
    transfer(uv_maps=True, materials=True, mask="SELECTION")
    inside = face_centers(target)[:, 1] < 0.45
    assert close(layer(target, "UV"), np.where(inside.repeat(4)[:, None], two_islands(target), 9))
    assert contents(target)["materials"] == ["", "Skin"]
    assert np.array_equal(layer(target, "material_index"), inside)


def test_attributes_of_each_type_and_domain(pair):
    source, target = pair

    def expected(obj):
        points, right = positions(obj), is_on_right(obj)
        color = np.column_stack([points, np.ones(len(points))])
        return {
            ("FLOAT", "POINT"): points[:, 0],
            ("FLOAT2", "POINT"): points[:, :2],
            ("FLOAT_VECTOR", "CORNER"): at_corners(obj, points),
            ("FLOAT_COLOR", "POINT"): color,
            ("BYTE_COLOR", "CORNER"): np.eye(4)[right.repeat(4).astype(int)],
            ("INT", "CORNER"): right.repeat(4) * 2_000_000_001,
            ("INT8", "FACE"): right * -7,
            ("BOOLEAN", "FACE"): right,
            ("QUATERNION", "FACE"): np.eye(4)[right.astype(int)],
        }

    for kind, values in expected(source).items():
        add_layer(source, " ".join(kind), *kind, values)
    add_layer(source, "id", "INT", "POINT", np.arange(25) * 1000)
    transfer(colors=True)
    assert target.data.color_attributes.keys() == ["FLOAT_COLOR POINT", "BYTE_COLOR CORNER"]
    assert "id" not in target.data.attributes
    transfer(attributes=True)
    for kind, values in expected(target).items():
        attribute = target.data.attributes[" ".join(kind)]
        assert (attribute.data_type, attribute.domain) == kind
        assert np.abs(layer(target, attribute.name) - values.astype(float)).max() < 1e-5, kind
    assert set(layer(target, "id")) == set(np.arange(25) * 1000)


def test_mix_blends_floats_and_reports_what_it_cannot(pair, capfd):
    for obj, value in zip(pair, (8, 4), strict=True):
        count = len(obj.data.vertices)
        add_layer(obj, "float", "FLOAT", "POINT", np.full(count, float(value)))
        add_layer(obj, "integer", "INT", "POINT", np.full(count, value))
    pair[0].data.attributes.new("crease_edge", "FLOAT", "EDGE")
    transfer(attributes=True, shape_keys=True, mode="MIX", factor=0.75)
    assert close(layer(pair[1], "float"), 7)
    assert close(layer(pair[1], "integer"), 4)
    told = capfd.readouterr().out
    assert "Wrote attributes: float" in told
    assert '"integer": the target already has it, and it cannot be mixed' in told
    assert '"crease_edge": it is on edges' in told
    assert "Skipped shape keys: the source has none" in told


def test_a_shape_key_turns_with_a_target_turned_by_90_degrees(pair):
    source, target = pair
    x = positions(target)[:, :1]
    target.data.transform(Matrix.Rotation(np.pi / 2, 4, "X") @ Matrix.Scale(3, 4))
    add_key(source, "Bulge", positions(source)[:, :1] * [0.1, 0.2, 0.5])
    transfer(shape_keys=True)
    assert close(key_offsets(target, "Bulge"), 3 * x * [0.1, -0.5, 0.2])
    assert close(key_offsets(target, "Basis"), 0)


def test_shape_keys_keep_their_settings_and_drivers(pair, capfd):
    source, target = pair
    extra, smile = add_key(source, "Extra", [0, 0, 3]), add_key(source, 'A "smile"', [0, 0, 1])
    extra.relative_key, extra.slider_max, extra.slider_min, extra.vertex_group = smile, 3, 2, "lips"
    smile.slider_min, smile.value = -1, 0.5
    smile.keyframe_insert("value")
    driver = extra.driver_add("value").driver
    driver.type = "SUM"
    reading = driver.variables.new().targets[0]
    reading.id_type, reading.id = "KEY", source.data.shape_keys
    reading.data_path = smile.path_from_id("value")

    transfer(shape_keys=True)
    keys = target.data.shape_keys
    basis, extra, smile = keys.key_blocks
    assert keys.key_blocks.keys() == source.data.shape_keys.key_blocks.keys()
    assert (extra.relative_key, smile.relative_key) == (smile, basis)
    assert (extra.slider_min, extra.slider_max, extra.vertex_group) == (2, 3, "lips")
    assert (smile.slider_min, smile.slider_max, smile.value) == (-1, 1, 0)
    assert close(key_offsets(target, "Extra") - key_offsets(target, smile.name), [0, 0, 2])
    (copied,) = keys.animation_data.drivers
    assert copied.data_path == extra.path_from_id("value")
    assert copied.driver.variables[0].targets[0].id == keys
    assert reading.id == source.data.shape_keys
    told = capfd.readouterr().out
    assert "Skipped the shape keys' keyframes" in told
    assert '"lips", which the target lacks' in told


def test_existing_shape_keys_follow_the_mode_and_their_locks(pair):
    source, target = pair
    for name in "Free", "Locked":
        add_key(source, name, [0, 0, 1])
        add_key(target, name, [0, 0, -1]).lock_shape = name == "Locked"
    for mode, height in ("KEEP", -1), ("MIX", 0), ("REPLACE", 1):
        transfer(shape_keys=True, mode=mode)
        assert close(key_offsets(target, "Free"), [0, 0, height])
        assert close(key_offsets(target, "Locked"), [0, 0, -1])


def test_absolute_shape_keys_go_only_to_a_target_without_relative_ones(pair, capfd):
    source, target = pair
    add_key(source, "Later", [0, 0, 1])
    source.data.shape_keys.use_relative = False
    add_key(target, "Own", [1, 0, 0])
    transfer(shape_keys=True)
    assert target.data.shape_keys.key_blocks.keys() == ["Basis", "Own"]
    assert "the other absolute ones" in capfd.readouterr().out

    target.shape_key_clear()
    transfer(shape_keys=True)
    assert not target.data.shape_keys.use_relative
    assert close(key_offsets(target, "Later"), [0, 0, 1])


def test_an_identical_copy_gets_identical_data():
    source, target = (
        scenes.creature_object(name, scenes.SOURCE, "rest") for name in ("Source", "Target")
    )
    animal, random = scenes.model(*scenes.SOURCE), np.random.default_rng(0)
    for bone, column in enumerate(animal.weights.T):
        add_group(source, f"bone {bone}", np.round(column, 5))
    add_layer(source, "UV", "FLOAT2", "CORNER", animal.uv)
    add_layer(source, "paint", "BYTE_COLOR", "CORNER", random.random((animal.faces.size, 4)))
    add_layer(source, "label", "INT", "POINT", random.integers(0, 99, len(animal.rest)))
    add_key(source, "Noise", random.normal(0, 0.01, animal.rest.shape))
    scenes.match()
    source.data.attributes["LBO_Map"].data[0].color = (9, 9, 9, 1)
    transfer(vertex_groups=True, uv_maps=True, shape_keys=True, colors=True, attributes=True)

    given, got = contents(source), contents(target)
    assert got["groups"] == given["groups"]
    for name in "UV", "paint", "label":
        assert got["layers"][name] == given["layers"][name]
    assert close(got["keys"]["Noise"], given["keys"]["Noise"])
    assert layer(target, "LBO_Map").max() <= 1
    assert target.data.attributes.active_color_name == "paint"
    assert target.data.attributes.default_color_name == "paint"
