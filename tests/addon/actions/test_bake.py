"""Bake, between flat sheets whose map is known."""

import json

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main
from mathutils import Euler

from .. import planted
from ..batch.batch_files import add_source, add_target
from ..planted import add_layer, at_corners, layer
from ..scenes import positions
from ..whole_file import differences, whole_file

SIZE = 64
V, U = (np.indices((SIZE, SIZE)) + 0.5) / SIZE
IS_INNER = (np.minimum(U, V) > 0.05) & (np.maximum(U, V) < 0.95)


def unwrap(obj, uvs=lambda x, y: (x, y), name="UVMap"):
    add_layer(
        obj, name, "FLOAT2", "CORNER", np.transpose(uvs(*at_corners(obj, positions(obj)).T[:2]))
    )
    obj.data.uv_layers.active = obj.data.uv_layers[name]


def add_material(obj, color=None):
    material = bpy.data.materials.new("Look")
    if material.node_tree is None:
        material.use_nodes = True
    obj.data.materials.append(material)
    shader = material.node_tree.nodes["Principled BSDF"]
    if color:
        shader.inputs["Base Color"].default_value = (*color, 1)
    return shader


def feed(socket, kind, output=0):
    node = socket.id_data.nodes.new(f"ShaderNode{kind}")
    socket.id_data.links.new(node.outputs[output], socket)
    return node


def feed_image(socket, *channels, space="sRGB"):
    image = bpy.data.images.new("Image", SIZE, SIZE, alpha=True)
    image.colorspace_settings.name = space
    image.pixels = np.dstack(np.broadcast_arrays(U, *channels, 1, 1, 1)[1:5]).ravel()
    node = feed(socket, "TexImage")
    node.image = image
    return node


def baked(obj, channel="Base Color", slot=0):
    node = obj.material_slots[slot].material.node_tree.nodes["Principled BSDF"].inputs[channel]
    node = node.links[0].from_node
    image = (node if node.type == "TEX_IMAGE" else node.inputs["Color"].links[0].from_node).image
    assert image.packed_file
    assert image.colorspace_settings.name == ("sRGB" if channel == "Base Color" else "Non-Color")
    return np.reshape(image.pixels[:], (*image.size, 4))


def bake(**options):
    assert bpy.ops.lbo_match.bake(**{"target": "Target", "size": SIZE} | options) == {"FINISHED"}


@pytest.fixture
def sheets():
    """The target stands elsewhere, and its UVs are the source's turned by a quarter."""
    source, target = planted.sheets()
    unwrap(source)
    unwrap(target, lambda x, y: (1 - y, x))
    target.rotation_euler, target.location.x = Euler((1, 2, 0.5)), 3
    return source, target


def test_each_channel_lands_on_the_target_s_own_map_in_its_color_space(sheets):
    source, target = sheets
    shader, uvs = add_material(source), layer(target, "UVMap")
    color = feed_image(shader.inputs["Base Color"], U, V, 0.5, U)
    shader.id_data.links.new(color.outputs["Alpha"], shader.inputs["Alpha"])
    packed = feed(shader.inputs["Roughness"], "SeparateColor", 1)
    shader.id_data.links.new(packed.outputs[2], shader.inputs["Metallic"])
    feed_image(packed.inputs[0], 0, V, 0.25, space="Non-Color")
    tilted = feed(shader.inputs["Normal"], "NormalMap")
    feed_image(tilted.inputs["Color"], 0.8, 0.5, 0.9, space="Non-Color")
    bake()
    x, y = V, 1 - U
    for channel, truth in {
        "Base Color": (x, y, 0.5, x),
        "Roughness": (y, y, y, 1),
        "Metallic": (0.25, 0.25, 0.25, 1),
        "Normal": (0.5, 0.8, 0.9, 1),
    }.items():
        errors = baked(target, channel) - np.dstack(np.broadcast_arrays(U, *truth)[1:])
        assert np.abs(errors[IS_INNER]).max() < 0.012, channel
    assert np.array_equal(layer(target, "UVMap"), uvs) and len(target.data.uv_layers) == 1


def test_a_mirrored_island_gets_mirrored_normals(sheets):
    source, target = sheets
    unwrap(target, lambda x, y: (1 - x, y), "Mirrored")
    tilted = feed(add_material(source).inputs["Normal"], "NormalMap")
    feed_image(tilted.inputs["Color"], 0.7, 0.7, 0.912, space="Non-Color")
    bake()
    assert baked(target, "Normal")[30, 30, :3] == pytest.approx((0.3, 0.7, 0.912), abs=0.01)


def test_a_normal_map_tilts_along_the_uv_map_that_its_node_names(sheets):
    source, target = sheets
    unwrap(source, lambda x, y: (1 - y, x), "Turned")
    tilted = feed(add_material(source).inputs["Normal"], "NormalMap")
    tilted.uv_map = "Turned"
    feed_image(tilted.inputs["Color"], 0.8, 0.5, 0.9, space="Non-Color")
    bake()
    assert baked(target, "Normal")[30, 30, :3] == pytest.approx((0.8, 0.5, 0.9), abs=0.01)


@pytest.mark.parametrize("size", [SIZE, 2048])
def test_nothing_between_two_islands_of_the_source_bleeds_in_and_margins_are_filled(sheets, size):
    source, target = sheets
    is_right = np.repeat(planted.face_centers(source)[:, 0] > 0.5, 4)
    unwrap(source, lambda x, y: (0.1 + 0.4 * x + 0.4 * is_right, y), "Split")
    source.data.uv_layers["Split"].active_render = True
    unwrap(target, lambda x, y: (0.1 + 0.8 * x, 0.1 + 0.8 * y), "Inset")
    feed_image(add_material(source).inputs["Base Color"], U < 0.35, abs(U - 0.5) < 0.15, U > 0.65)
    bake(size=size)
    pixels, edge = baked(target), int(0.1 * size) - 1
    assert pixels[..., 1].max() < 0.01
    assert np.allclose(pixels[edge, [edge, -edge - 1], :3], [(1, 0, 0), (0, 0, 1)])


def test_several_materials_and_meshes_and_a_scan_s_colors():
    planted.dressed_sheets()
    skin, shirt, body, coat = map(bpy.data.objects.get, ("Skin", "Shirt", "Body", "Coat"))
    add_material(skin, (1, 0, 0))
    add_material(skin, (0, 1, 0)).inputs["Roughness"].default_value = 1
    skin.data.polygons.foreach_set(
        "material_index", (planted.face_centers(skin)[:, 0] > 0.5).tolist()
    )
    add_layer(shirt, "Scan", "FLOAT_COLOR", "POINT", np.tile((0, 0, 0.2159, 1), (9, 1)))
    own = add_material(body).id_data
    for obj in body, coat:
        unwrap(obj)
    bake()
    assert np.allclose(baked(body)[30, [10, 50], :3], [(1, 0, 0), (0, 1, 0)])
    assert baked(body, "Roughness")[30, [10, 50], 0] == pytest.approx((0.5, 1), abs=0.01)
    assert baked(coat)[30, 30] == pytest.approx((0, 0, 0.5, 1), abs=0.01)
    assert body.data.materials[0].node_tree == own, "The mesh keeps its own"


def test_materials_that_each_fill_the_square_get_an_image_each(sheets):
    source, target = sheets
    feed_image(add_material(source).inputs["Base Color"], U, 0, 0)
    is_right = planted.face_centers(target)[:, 0] > 4 / 7
    unwrap(target, lambda x, y: (x - 4 / 7 * is_right.repeat(4), y), "Stacked")
    add_material(target), add_material(target)
    target.data.polygons.foreach_set("material_index", is_right.tolist())
    bake()
    reds = [baked(target, slot=slot)[30, 12, 0] for slot in (0, 1)]
    assert reds == pytest.approx([U[0, 12], U[0, 12] + 4 / 7], abs=0.01)


@pytest.mark.parametrize("problem", ["no UV map", "faces that overlap"])
def test_a_target_without_a_usable_map_is_refused_or_unwrapped_on_request(problem):
    source, target = planted.sheets()
    add_material(source, (1, 0, 0))
    if problem != "no UV map":
        unwrap(target, lambda x, y: (abs(2 * x - 1), y))
    before, names = whole_file(), target.data.uv_layers.keys()
    with pytest.raises(RuntimeError, match=f"{problem}.*Unwrap If Needed"):
        bake()
    assert differences(before, whole_file()) == []
    bake(unwrap=True)
    assert target.data.uv_layers.keys() == [*names, "Baked"] and len(bpy.data.objects) == 2
    assert baked(target)[32, 32] == pytest.approx((1, 0, 0, 1))


def test_a_procedural_texture_is_named_and_leaves_the_socket_s_own_color(sheets, capfd):
    feed(add_material(sheets[0], (0, 0, 1)).inputs["Base Color"], "TexNoise", 1)
    bake()
    assert '"Noise Texture" in the material "Look" cannot be read' in capfd.readouterr().out
    assert baked(sheets[1])[9, 9] == pytest.approx((0, 0, 1, 1))


def test_a_mapping_takes_its_scale_from_a_value_node(sheets):
    image = feed_image(add_material(sheets[0]).inputs["Base Color"], U, V, 0)
    mapping = feed(image.inputs[0], "Mapping")
    feed(mapping.inputs["Vector"], "UVMap")
    feed(mapping.inputs["Scale"], "Value").outputs[0].default_value = 0.5
    mapping.inputs["Rotation"].default_value[2] = np.pi / 2
    mapping.inputs["Location"].default_value = 0.75, 0.25, 0
    bake()
    x, y = V[20, 40], 1 - U[20, 40]
    assert baked(sheets[1])[20, 40, :2] == pytest.approx((0.75 - y / 2, 0.25 + x / 2), abs=0.01)


def test_uvs_may_be_mixed_like_colors(sheets):
    image = feed_image(add_material(sheets[0]).inputs["Base Color"], U, V, 0)
    mix = feed(image.inputs[0], "MixRGB")
    feed(mix.inputs[1], "UVMap")
    mix.inputs[0].default_value, mix.inputs[2].default_value = 0.5, (1, 0, 0, 1)
    bake()
    x, y = V[20, 40], 1 - U[20, 40]
    assert baked(sheets[1])[20, 40, :2] == pytest.approx((0.5 + x / 2, y / 2), abs=0.01)


def test_an_attribute_node_may_name_a_uv_map(sheets):
    unwrap(sheets[0], lambda x, y: (x / 2, y), "Half")
    image = feed_image(add_material(sheets[0]).inputs["Base Color"], U, V, 0)
    feed(image.inputs[0], "Attribute", "Vector").attribute_name = "Half"
    bake()
    x, y = V[20, 40], 1 - U[20, 40]
    assert baked(sheets[1])[20, 40, :2] == pytest.approx((x / 2, y), abs=0.01)


def test_a_math_node_clamps_if_it_is_set_to(sheets):
    half = feed(add_material(sheets[0]).inputs["Roughness"], "Math")
    total = feed(half.inputs[0], "Math")
    half.operation, total.use_clamp = "MULTIPLY", True
    total.inputs[0].default_value = 1.25
    bake()
    assert baked(sheets[1], "Roughness")[20, 40, 0] == pytest.approx(0.5, abs=0.01)


def test_baking_again_replaces_only_an_untouched_bake(sheets):
    add_material(sheets[0], (1, 0, 0))
    for _ in range(2):
        bake()
        assert bpy.data.images.keys() == ["Target Baked Base Color"]
    bpy.data.images[0].pixels[0] = 0.5
    bake()
    assert len(bpy.data.images) == 2 and all(each.users for each in bpy.data.materials)


def test_transfer_adds_a_uv_map_beside_one_of_the_same_name(sheets):
    target = sheets[1]
    own = layer(target, "UVMap")
    planted.transfer(uv_maps=True, keep_uv_maps=True)
    assert np.array_equal(layer(target, "UVMap"), own) and target.data.uv_layers[0].active_render
    truth = at_corners(target, positions(target))[:, :2]
    assert np.allclose(layer(target, "UVMap Source"), truth, atol=1e-6)


@pytest.mark.parametrize("kind", ["glb", "fbx"])
def test_batch_bakes_into_the_result(tmp_path, kind):
    for add, name in (add_source, "source"), (add_target, "target"):
        obj = add(name)
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / f"{name}.blend"), copy=True)
        bpy.data.objects.remove(obj)
    words = [str(tmp_path / name) for name in ("source.blend", "target.blend")]
    words += ["--out", str(tmp_path / "out"), "--bake", "64", "--format", kind]
    assert main(words) == 1 and main([*words, "--unwrap"]) == 0
    (entry,) = json.loads((tmp_path / "out" / "report.json").read_text())["targets"]
    assert entry["written"] == {"materials": ["target Baked"]}
    assert b"\x89PNG" in (tmp_path / "out" / entry["files"]["mesh"]).read_bytes()
