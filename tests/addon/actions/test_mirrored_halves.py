"""Bodies and garments under Mirror modifiers. Blender's own result is the truth."""

import bmesh
import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.mirroring import apply_mirrors
from scipy.spatial import KDTree

from .. import scenes
from ..planted import add_group, add_key, key_offsets, layer, sheet, transfer, weights
from ..scenes import positions


def tube(name, radius, center=(0, 0), sides=24, rings=8):
    """Upright, from z = 0 to 1, with vertices on both planes through its axis."""
    ring, side = np.indices((rings, sides)).reshape(2, -1)
    angle = 2 * np.pi * side / sides
    ellipse = np.column_stack([np.cos(angle), np.sin(angle)]) * radius + center
    here = np.arange(len(ring) - sides)
    beside = here - side[here] + (side[here] + 1) % sides
    quads = np.column_stack([here, beside, beside + sides, here + sides])
    return scenes.mesh_object(name, np.column_stack([ellipse, ring / (rings - 1)]), quads)


def halved(obj, axes=(0,)):
    editable = bmesh.new()
    editable.from_mesh(obj.data)
    beyond = [each for each in editable.verts if any(each.co[axis] < -1e-6 for axis in axes)]
    bmesh.ops.delete(editable, geom=beyond)
    editable.to_mesh(obj.data)
    editable.free()
    obj.modifiers.new("Mirror", "MIRROR").use_axis = [axis in axes for axis in range(3)]
    return obj


def frozen(obj):
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    copy = bpy.data.objects.new("Frozen", bpy.data.meshes.new_from_object(shown))
    bpy.context.scene.collection.objects.link(copy)
    return copy


def legs():
    """The left one is stored."""
    source = halved(tube("Source", 0.1, (0.15, 0)))
    add_group(source, "leg.L", 1)
    add_group(source, "leg.R", 0)
    return source


@pytest.mark.parametrize("is_split", [False, True], ids=["one modifier", "two modifiers"])
def test_each_quarter_of_a_source_gives_its_own_groups_and_keys(is_split):
    source, target = halved(tube("Source", 0.3), (0, 1)), tube("Target", 0.31, sides=30)
    if is_split:
        source.modifiers[0].use_axis[1] = False
        second = source.modifiers.new("Second", "MIRROR")
        second.use_axis, second.use_mirror_vertex_groups = (False, True, False), False
    add_group(source, "side.L", 1)
    add_group(source, "side.R", 0)
    add_key(source, "Out", [0.1, 0.2, 0])
    scenes.match(method="IN_PLACE")
    transfer(vertex_groups=True, shape_keys=True)
    rows = (np.abs(positions(target)[:, :2]) > 0.1).all(axis=1)
    signs = np.sign(positions(target)[rows])
    is_left = signs[:, 0] * (1 if is_split else signs[:, 1]) > 0
    assert np.allclose(weights(target, "side.L")[rows], is_left)
    assert np.allclose(key_offsets(target, "Out")[rows], signs * [0.1, 0.2, 0], atol=1e-5)


def test_half_a_skirt_blends_between_the_legs_as_a_whole_one_does():
    legs()
    whole, half = tube("Whole", (0.3, 0.2), sides=48), halved(tube("Half", (0.3, 0.2), sides=48))
    for skirt in whole, half:
        bpy.ops.lbo_match.match(source="Source", target=skirt.name, method="IN_PLACE")
        transfer(target=skirt.name, vertex_groups=True)
    partner = KDTree(positions(whole)).query(positions(half))[1]
    assert np.allclose(weights(half, "leg.R")[positions(half)[:, 0] < 1e-6], 0.5)
    assert np.abs(weights(half, "leg.R") - weights(whole, "leg.R")[partner]).max() < 0.08


def test_a_mirrored_garment_is_refitted_between_mirrored_bodies():
    legs()
    target, cloth = halved(tube("Target", 0.12, (0.15, 0))), halved(tube("Cloth", 0.11, (0.15, 0)))
    for name, weight in ("shin.L", 1), ("shin.R", 0):
        add_group(target, name, weight)
    rig = scenes.armature("Rig")
    rig.data.bones["root"].name, rig.data.bones["head"].name = "shin.L", "shin.R"
    target.modifiers.new("Armature", "ARMATURE").object = rig
    scenes.match(method="IN_PLACE")
    bpy.ops.lbo_match.refit(target="Target", garment="Cloth")
    copy = bpy.data.objects["Target Cloth"]
    x, y, _ = positions(copy).T
    assert len(x) == 2 * len(cloth.data.vertices)
    assert np.hypot(np.abs(x) - 0.15, y) == pytest.approx(0.131, abs=0.004)
    assert np.allclose(weights(copy, "shin.R"), x < 0)
    assert [each.type for each in copy.modifiers] == ["ARMATURE"]
    assert [each.type for each in cloth.modifiers] == ["MIRROR"]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"use_axis": (True, True, False), "use_mirror_u": True, "offset_v": 1},
        {"use_bisect_axis": (True, False, False), "mirror_object": "Plane"},
    ],
    ids=["plain", "two axes", "bisected"],
)
def test_applying_mirrors_gives_what_blender_shows(settings):
    obj, plane = sheet("Cloth", 3), scenes.empty("Plane")
    plane.location.x, plane.rotation_euler.z, obj.scale = 0.9, 0.2, (2, 1, 1)
    obj.data.uv_layers.new(name="UV")
    add_group(obj, "pin.L", positions(obj)[:, 0] > 0.9)
    add_group(obj, "pin.R", 0)
    key = add_key(obj, "Up", np.outer(positions(obj).sum(axis=1) > 1.9, [0.1, 0, 0.2]))
    modifier = obj.modifiers.new("Mirror", "MIRROR")
    for name, value in settings.items():
        setattr(modifier, name, plane if name == "mirror_object" else value)
    truth = frozen(obj)
    key.value = 1
    keyed = frozen(obj)
    apply_mirrors(obj)

    gaps, partner = KDTree(positions(truth)).query(positions(obj))
    assert len(partner) == len(truth.data.vertices)
    assert gaps.max() < 1e-5
    assert np.allclose(weights(obj, "pin.R"), weights(truth, "pin.R")[partner], atol=1e-5)
    assert np.allclose(
        (positions(obj) + key_offsets(obj, "Up")), positions(keyed)[partner], atol=1e-5
    )
    assert np.allclose(layer(obj, "UV").mean(axis=0), layer(truth, "UV").mean(axis=0), atol=1e-5)
    assert all(face.normal.z > 0 for face in obj.data.polygons)
