"""Colors, markers, and Clear."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.membership import (
    find_pair,
)
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.stored_match import store_match

from .. import scenes
from ..scenes import SOURCE, TARGET, colors, markers, model, stored

FUNCTIONS = [f"LBO_{number:02}" for number in range(1, 11)]


def warmth(obj, name):
    """Positive where the color is red, negative where it is blue."""
    rgb = colors(obj, name)
    return rgb[:, 0] - rgb[:, 2]


def active_colors(*objects):
    return [obj.data.color_attributes.active_color_name for obj in objects]


def viewport_colors():
    areas = bpy.context.window_manager.windows[0].screen.areas
    return [area.spaces.active.shading.color_type for area in areas if area.type == "VIEW_3D"]


def test_matching_points_have_the_same_colors(matched):
    source, target = matched
    rest = model(*TARGET).rest[:, None] - model(*SOURCE).rest
    truth = np.linalg.norm(rest, axis=2).argmin(axis=1)
    assert set(target.data.color_attributes.keys()) == {*FUNCTIONS, "LBO_Map", "LBO_Confidence"}
    for name in [*FUNCTIONS[:4], "LBO_Map"]:
        assert np.corrcoef(warmth(source, name)[truth], warmth(target, name))[0, 1] > 0.8


def test_one_control_steps_both_objects_and_shows_them(matched):
    settings = bpy.context.scene.lbo_match
    assert active_colors(*matched) == ["LBO_Map", "LBO_Map"]
    settings.function = 3
    assert active_colors(*matched) == ["LBO_03", "LBO_03"]
    settings.function = 25
    assert active_colors(*matched) == ["LBO_10", "LBO_10"]
    settings.show = "CONFIDENCE"
    assert active_colors(*matched) == ["LBO_Map", "LBO_Confidence"]
    assert viewport_colors() == ["VERTEX"]
    settings.show = "OFF"
    assert viewport_colors() == ["MATERIAL"]


def test_materials_do_not_start_rendering_our_colors(pair):
    scenes.match(method="PAPER", count=3)
    assert [obj.data.color_attributes.default_color_name for obj in pair] == ["", ""]


def test_the_switch_shows_the_target_before_matching(matched):
    source, target = matched
    match = stored(target)
    functions = replace(
        match.eigenfunctions, signs=np.resize([1, -1, -1], 10), permutation=np.roll(range(10), 1)
    )
    store_match(*find_pair(source, target), replace(match, eigenfunctions=functions))
    after = [warmth(target, name) for name in FUNCTIONS]

    bpy.context.scene.lbo_match.before_matching = True
    for index, (sign, origin) in enumerate(
        zip(functions.signs, functions.permutation, strict=True)
    ):
        assert sign * np.corrcoef(warmth(target, FUNCTIONS[origin]), after[index])[0, 1] > 0.9
    bpy.context.scene.lbo_match.before_matching = False
    assert np.array_equal([warmth(target, name) for name in FUNCTIONS], after)


def test_markers_are_paired_on_matching_points(matched):
    source, target = matched
    pairs = list(zip(markers(source), markers(target), strict=True))
    assert len(bpy.data.collections["LBO Markers"].objects) == 2 * len(pairs) == 24
    assert len({tuple(first.color) for first, _ in pairs}) == 12
    for number, (first, second) in enumerate(pairs, start=1):
        assert f"{number:02}" in first.name and f"{number:02}" in second.name
        assert tuple(first.color) == tuple(second.color)
        here = model(*SOURCE).rest[first.lbo_match_marker.vertex]
        there = model(*TARGET).rest[second.lbo_match_marker.vertex]
        assert np.linalg.norm(here - there) < 0.2


def test_markers_follow_their_objects_and_are_sized_to_them(matched):
    _, target = matched
    size = markers(target)[0].dimensions.x
    target.location, target.rotation_euler, target.scale = (5, 1, 2), (0, 0, np.pi), (100, 100, 100)
    target.data.vertices[markers(target)[0].lbo_match_marker.vertex].co.z += 0.1
    for marker in markers(target):
        point = target.matrix_world @ target.data.vertices[marker.lbo_match_marker.vertex].co
        assert (marker.matrix_world.translation - point).length < 1e-3

    bpy.context.scene.lbo_match.marker_count = 5
    assert len(markers(target)) == 5
    assert markers(target)[0].dimensions.x == pytest.approx(100 * size, rel=0.05)


def test_a_stray_vertex_does_not_blow_markers_up(matched):
    _, target = matched
    size = markers(target)[0].scale.x
    target.data.vertices[0].co.x = 1000
    bpy.context.scene.lbo_match.marker_count = 5
    assert markers(target)[0].scale.x == pytest.approx(size, rel=0.05)


def test_clear_removes_what_the_add_on_made_and_nothing_else(pair):
    source, target = pair
    for name in "Paint", "LBO_01", "LBO_Notes":
        target.data.color_attributes.new(name, "FLOAT_COLOR", "POINT")
    target.data.color_attributes.active_color_name = "Paint"
    source.vertex_groups.new(name="LBO_Map")
    bpy.context.scene.collection.children.link(bpy.data.collections.new("LBO Markers"))
    before, own = scenes.snapshot(), colors(target, "LBO_01")

    names = {"source": "Source", "target": "Target"}
    bpy.ops.lbo_match.add_landmark(**names, source_vertex=1, target_vertex=2)
    scenes.match(method="PAPER", count=3)
    assert len(scenes.warned(target, "own_layers")) == 2
    assert np.array_equal(colors(target, "LBO_01"), own)

    bpy.ops.lbo_match.clear()
    assert scenes.snapshot() == before
    assert viewport_colors() == ["MATERIAL"]


def test_clear_keeps_an_object_that_the_user_put_among_the_markers(matched):
    bpy.data.collections["LBO Markers"].objects.link(bpy.data.objects.new("Mine", None))
    bpy.ops.lbo_match.clear()
    assert set(bpy.context.scene.objects.keys()) == {"Source", "Target", "Mine"}


def test_clearing_one_target_keeps_the_others(matched):
    source, target = matched
    other = scenes.creature_object("Other", SOURCE, "trot")
    bpy.ops.lbo_match.match(source="Source", target="Other", method="PAPER")
    bpy.ops.lbo_match.clear(target="Other")
    assert not other.data.color_attributes and not markers(other)
    assert len(markers(source)) == len(markers(target)) == 12
    assert "LBO_Map" in source.data.color_attributes


@pytest.mark.parametrize("side", [0, 1], ids=["source", "target"])
def test_clear_after_an_object_was_deleted(matched, side):
    scenes.select(matched[side])
    bpy.ops.object.delete()
    bpy.ops.lbo_match.clear()
    assert list(bpy.context.scene.objects) == [matched[1 - side]]
    assert not matched[1 - side].data.color_attributes
