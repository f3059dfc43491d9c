"""Landmarks, from scripts and from moved markers."""

import bpy
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.membership import (
    find_pair,
)
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.picking import (
    cast_ray,
    landing_place,
    vertex_at,
)
from mathutils import Vector

from .. import scenes
from ..scenes import SOURCE, TARGET, markers, stored, vertex_near

NAMES = {"source": "Source", "target": "Target"}
FLANK = (0.3, -0.1, 0.9)


def add(source_vertex, target_vertex):
    bpy.ops.lbo_match.add_landmark(
        **NAMES, source_vertex=source_vertex, target_vertex=target_vertex
    )


def test_pairs_are_added_replaced_and_removed(pair):
    for ends in (1, 2), (3, 4), (5, 6), (7, 2):
        add(*ends)
    assert scenes.landmarks(*pair) == [[3, 4], [5, 6], [7, 2]]
    bpy.ops.lbo_match.remove_landmark(**NAMES, index=1)
    bpy.ops.lbo_match.remove_landmark(**NAMES)
    assert scenes.landmarks(*pair) == [[3, 4]]
    assert [marker.parent_vertices[0] for obj in pair for marker in markers(obj, True)] == [3, 4]


def test_invalid_requests_change_nothing(pair):
    before = scenes.snapshot()
    with pytest.raises(RuntimeError, match=r'vertex 5000.*"Target"'):
        add(1, 5000)
    with pytest.raises(RuntimeError, match="no such landmark"):
        bpy.ops.lbo_match.remove_landmark(**NAMES)
    with pytest.raises(RuntimeError, match="No marker has been moved"):
        bpy.ops.lbo_match.keep_markers(**NAMES)
    assert scenes.snapshot() == before


def test_the_match_passes_through_a_landmark(pair):
    ends = vertex_near(SOURCE, FLANK), vertex_near(TARGET, (0.3, 0.05, 0.9))
    add(*ends)
    scenes.match()
    assert stored(pair[1]).nearest_vertex[ends[1]] == ends[0]


def test_landmarks_are_dropped_with_a_warning_when_the_topology_changes(pair):
    add(1, 2)
    scenes.add_vertex(pair[0])
    scenes.match(method="PAPER", count=3)
    assert scenes.warned(pair[1], "dropped_landmarks")
    assert not markers(pair[1], landmarks=True)


def test_a_moved_marker_becomes_a_landmark_and_can_move_again(matched):
    source, target = matched
    partner = markers(source)[2].lbo_match_marker.vertex
    for marker_of, vertex in (
        (lambda: markers(target)[2], 40),
        (lambda: markers(target, True)[0], 90),
    ):
        marker = marker_of()
        place = target.matrix_world @ target.data.vertices[vertex].co
        marker.location = place - marker.matrix_world.translation
        bpy.ops.lbo_match.keep_markers(**NAMES)
        assert scenes.landmarks(source, target) == [[partner, vertex]]
    assert len(markers(source)) == len(markers(target)) == 11


def test_a_marker_moved_in_the_view_plane_lands_on_what_it_covers(matched):
    source, _ = matched
    vertex, marker = vertex_near(SOURCE, FLANK), markers(source)[0]
    behind = source.data.vertices[vertex].co - Vector((2, 0, 0))
    marker.location = behind - marker.matrix_world.translation
    bpy.context.view_layer.update()
    assert vertex_at(landing_place(marker, find_pair(*matched)[0], Vector((-1, 0, 0)))) == vertex


def test_a_click_on_a_subdivided_mesh_picks_an_own_vertex(pair):
    source, _ = pair
    source.modifiers.new("Subdivision", "SUBSURF")
    bpy.context.view_layer.update()
    vertex = vertex_near(SOURCE, FLANK)
    hit = cast_ray(source, source.data.vertices[vertex].co + Vector((2, 0, 0)), Vector((-1, 0, 0)))
    assert vertex_at(hit) == vertex


@pytest.mark.parametrize("command", ["transform_apply", "origin_set"])
def test_markers_stay_put_when_the_objects_origin_moves(matched, command):
    _, target = matched
    before = [marker.matrix_world.translation.copy() for marker in markers(target)]
    scenes.select(target)
    getattr(bpy.ops.object, command)(
        **({"type": "ORIGIN_CURSOR"} if command == "origin_set" else {})
    )
    bpy.context.view_layer.update()
    assert target.location.length == 0
    for marker, place in zip(markers(target), before, strict=True):
        assert (marker.matrix_world.translation - place).length < 1e-4
    with pytest.raises(RuntimeError, match="No marker has been moved"):
        bpy.ops.lbo_match.keep_markers(**NAMES)


def test_landmarks_for_another_source_are_not_wiped(pair):
    add(1, 2)
    scenes.creature_object("Other", SOURCE, "rest")
    with pytest.raises(RuntimeError, match='has landmarks for "Source"'):
        bpy.ops.lbo_match.add_landmark(
            source="Other", target="Target", source_vertex=3, target_vertex=4
        )
    assert scenes.landmarks(*pair) == [[1, 2]]
