"""Poses, transforms and modifiers: what is matched is what is shown."""

from itertools import pairwise

import bmesh
import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.evaluated_shape import read_mesh
from mathutils import Vector

from .. import scenes
from ..planted import add_group, add_key, key_offsets, weights
from ..scenes import GOOD_ERROR, SOURCE, TARGET, map_error, match, model, stored

MODIFIERS = {
    "SUBSURF": {"levels": 1},
    "DECIMATE": {"ratio": 0.6},
    "SOLIDIFY": {"thickness": 0.02},
    "REMESH": {"voxel_size": 0.06},
}


def edit(obj, change):
    editable = bmesh.new()
    editable.from_mesh(obj.data)
    change(editable)
    editable.to_mesh(obj.data)
    editable.free()


def half_with_mirror(name):
    """The creature's left half at rest, made whole by a modifier."""
    obj = scenes.creature_object(name, (1500, 2), "rest")
    edit(
        obj,
        lambda mesh: bmesh.ops.bisect_plane(
            mesh, geom=[*mesh.verts, *mesh.edges, *mesh.faces], plane_no=(1, 0, 0), clear_inner=True
        ),
    )
    obj.modifiers.new("Mirror", "MIRROR")
    return obj


def assert_on_own_elements(source, target):
    result = stored(target)
    triangles = np.array([triangle.vertices for triangle in source.data.loop_triangles])
    assert len(result.triangle) == len(target.data.vertices)
    assert np.array_equal(result.corners, triangles[result.triangle])
    for obj in source, target:
        assert len(scenes.colors(obj, "LBO_01")) == len(obj.data.vertices)
        assert scenes.markers(obj)
        for marker in scenes.markers(obj):
            point = obj.matrix_world @ obj.data.vertices[marker.lbo_match_marker.vertex].co
            assert (marker.matrix_world.translation - point).length < 0.15


def test_shape_keys_and_transforms_are_read_even_when_hidden(pair):
    source, _ = pair
    posed = model(*SOURCE).posed("rear")
    source.shape_key_add()
    key = source.shape_key_add()
    key.data.foreach_set("co", posed.ravel())
    key.value = 1
    source.location, source.scale = (1, 2, 3), (2, 2, 2)
    source.hide_viewport = True
    before = scenes.snapshot()
    assert np.allclose(read_mesh(source).vertices, 2 * posed + [1, 2, 3], atol=1e-5)
    assert scenes.snapshot() == before


def test_a_source_that_was_hidden_after_matching_is_read_as_it_is_now(matched):
    source, _ = matched
    bpy.context.scene.lbo_match.marker_count = 0
    source.hide_viewport = True
    bpy.context.view_layer.update()
    source.location.z = 5
    assert np.allclose(read_mesh(source).vertices, scenes.positions(source) + np.array([0, 0, 5]))


def test_skin_that_a_mask_hides_is_matched(pair):
    _, target = pair
    length = model(*TARGET).rest[:, 1]
    target.vertex_groups.new(name="Kept").add(np.flatnonzero(length < 1.1).tolist(), 1, "REPLACE")
    target.modifiers.new("Mask", "MASK").vertex_group = "Kept"
    match()
    assert map_error(target) < GOOD_ERROR
    assert stored(target).vertex_confidence[length > 1.5].min() > 0.5
    assert ("masked", "target") in [(note.code, note.side) for note in target.lbo_match.warnings]


def test_quads_and_ngons(pair):
    source, target = pair
    for obj in pair:
        edit(obj, lambda mesh: bmesh.ops.dissolve_edges(mesh, edges=list(mesh.edges)[::23]))
        assert {len(face.vertices) for face in obj.data.polygons} >= {3, 4, 5}
    match()
    assert map_error(target) < GOOD_ERROR
    assert_on_own_elements(source, target)


@pytest.mark.parametrize("side", [0, 1], ids=["source", "target"])
def test_a_negative_scale_keeps_left_on_the_left(pair, side):
    pair[side].scale.x = -1
    match()
    # What is now on the left of the mirrored object was modeled as its right.
    assert map_error(pair[1], target_rest=model(*TARGET).rest * [-1, 1, 1]) < GOOD_ERROR
    assert_on_own_elements(*pair)


@pytest.mark.parametrize("side", [0, 1], ids=["source", "target"])
@pytest.mark.parametrize("kind", MODIFIERS)
def test_modifiers_that_change_the_vertex_count(pair, kind, side):
    modifier = pair[side].modifiers.new(kind, kind)
    for name, value in MODIFIERS[kind].items():
        setattr(modifier, name, value)
    match()
    assert map_error(pair[1]) < GOOD_ERROR
    assert_on_own_elements(*pair)
    assert modifier.show_viewport


def test_the_same_faces_map_vertex_to_vertex_under_subdivision():
    source = scenes.creature_object("Source", (500, 0), "rest")
    target = scenes.creature_object("Target", (500, 0), "trot")
    target.modifiers.new("Subdivision", "SUBSURF").levels = 1
    match()
    assert np.array_equal(
        stored(target).transfer(scenes.positions(source)), scenes.positions(source)
    )


def test_geometry_nodes_that_subdivide_and_move_the_mesh(pair):
    _, target = pair
    tree = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
    for direction in "INPUT", "OUTPUT":
        tree.interface.new_socket("Geometry", in_out=direction, socket_type="NodeSocketGeometry")
    kinds = "NodeGroupInput GeometryNodeSubdivideMesh GeometryNodeTransform NodeGroupOutput"
    nodes = [tree.nodes.new(kind) for kind in kinds.split()]
    offset = nodes[2].inputs["Translation"].default_value = Vector((0, 2, 1))
    for first, second in pairwise(nodes):
        tree.links.new(first.outputs[0], second.inputs[0])
    target.modifiers.new("Nodes", "NODES").node_group = tree
    match()
    assert map_error(target) < GOOD_ERROR
    assert len(scenes.markers(target)) == 12
    for marker in scenes.markers(target):
        point = target.matrix_world @ target.data.vertices[marker.lbo_match_marker.vertex].co
        assert (marker.matrix_world.translation - point - offset).length < 0.1


def test_a_mirror_modifier_on_the_target():
    source, target = scenes.creature_object("Source", SOURCE, "trot"), half_with_mirror("Target")
    match()
    assert map_error(target, target_rest=scenes.positions(target)) < GOOD_ERROR
    assert_on_own_elements(source, target)


def test_a_mirror_modifier_on_the_source_gives_each_side_its_own_groups_and_keys():
    source, target = half_with_mirror("Source"), scenes.creature_object("Target", TARGET, "trot")
    match()
    folded = model(*TARGET).rest.copy()
    folded[:, 0] = abs(folded[:, 0])
    assert map_error(target, scenes.positions(source), folded) < GOOD_ERROR
    assert_on_own_elements(source, target)
    assert model(*TARGET).rest[stored(target).markers[:, 1], 0].min() > -0.15

    add_group(source, "side.L", 1)
    add_group(source, "side.R", 0)
    add_key(source, "Wide", [0.1, 0, 0])
    bpy.ops.lbo_match.transfer(target="Target", shape_keys=True)
    x, y, z = model(*TARGET).rest.T
    assert np.allclose(weights(target, "side.L")[x > 0.1], 1)
    assert np.allclose(weights(target, "side.R")[x < -0.1], 1)
    on_flank = (abs(x) > 0.1) & (abs(y) < 0.3) & (z > 0.8)
    outward = (key_offsets(target, "Wide")[:, 0] * np.sign(x))[on_flank]
    assert np.allclose(outward, 0.1, atol=0.03)


def test_landmarks_are_own_vertices_under_modifiers(pair):
    for obj in pair:
        obj.modifiers.new("Decimate", "DECIMATE").ratio = 0.8
    paw = (0.26, -0.68, 0.08)
    ends = [scenes.vertex_near(kind, paw) for kind in (SOURCE, TARGET)]
    bpy.ops.lbo_match.add_landmark(
        source="Source", target="Target", source_vertex=ends[0], target_vertex=ends[1]
    )
    match()
    result, rest = stored(pair[1]), model(*SOURCE).rest
    assert result.landmarks.tolist() == [ends]
    assert (Vector(result.transfer(rest)[ends[1]]) - Vector(rest[ends[0]])).length < 0.08


def test_a_source_is_fitted_to_both_halves_of_a_mirrored_target():
    source, _ = scenes.creature_object("Source", SOURCE, "rest"), half_with_mirror("Target")
    scenes.match(method="IN_PLACE")
    bpy.ops.lbo_match.fit(target="Target")
    fitted = scenes.positions(bpy.data.objects["Target Fitted"])
    assert np.linalg.norm(fitted - scenes.positions(source), axis=1).max() < GOOD_ERROR
