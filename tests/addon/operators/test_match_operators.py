"""The Match operator and its corrections."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match import core
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.evaluated_shape import read_mesh
from bl_ext.user_default.lbo_match.lbo_match_addon.solver import shape_cache

from .. import scenes
from ..scenes import GOOD_ERROR, SOURCE, TARGET, map_error, match, model, select, stored


@pytest.fixture
def prepared_roles(monkeypatch):
    """Records each call of the real `prepare`."""
    roles, prepare = [], core.prepare

    def spy(mesh, *, name):
        roles.append(name)
        return prepare(mesh, name=name)

    shape_cache.forget_all()
    monkeypatch.setattr(core, "prepare", spy)
    return roles


def test_the_default_match_is_right_and_says_so(matched):
    _, target = matched
    assert map_error(target) < GOOD_ERROR
    assert target.lbo_match.method == "AUTO"
    assert target.lbo_match.confidence >= 0.5


def test_geometry_is_untouched(matched):
    source, target = matched
    assert np.array_equal(scenes.positions(source), np.float32(model(*SOURCE).posed("rest")))
    assert np.array_equal(scenes.positions(target), np.float32(model(*TARGET).posed("trot")))


def test_the_paper_method_gets_its_parameters_and_fills_the_table(pair):
    source, target = pair
    options = {"count": 5, "signature_count": 4, "heat_count": 20, "threshold": 0.25, "alpha": 2.0}
    match(method="PAPER", **options)

    expected = core.match_by_paper(read_mesh(source), read_mesh(target), **options).eigenfunctions
    record = target.lbo_match
    assert [row.sign for row in record.functions] == list(expected.signs)
    assert [row.target_function for row in record.functions] == list(expected.permutation)
    assert record.costs["total"].value == pytest.approx(expected.costs.total, rel=1e-5)
    assert record.costs["alpha"].value == 2.0
    assert target.data.color_attributes.active_color_name == "LBO_01"
    with pytest.raises(RuntimeError, match="Automatic"):
        bpy.ops.lbo_match.swap_sides(target="Target")


def test_the_active_object_is_matched_to_all_selected_and_prepared_once(pair, prepared_roles):
    source, target = pair
    other = scenes.creature_object("Other", SOURCE, "trot")
    select(target, other, source)
    assert bpy.ops.lbo_match.match() == {"FINISHED"}

    assert prepared_roles == ["source", "target", "target"]
    assert map_error(target) < GOOD_ERROR
    assert map_error(other, target_rest=model(*SOURCE).rest) < GOOD_ERROR
    assert len(scenes.markers(source)) == 2 * len(scenes.markers(other)) == 24


def test_matching_again_reuses_shapes_until_one_changes(pair, prepared_roles):
    _, target = pair
    match(method="PAPER", count=4)
    match(method="PAPER", count=3)
    assert prepared_roles == ["source", "target"]
    target.data.vertices[0].co.z += 0.01
    match(method="PAPER", count=3)
    assert prepared_roles == ["source", "target", "target"]


def test_matching_again_replaces_the_result(matched):
    source, target = matched
    objects = len(bpy.data.objects)
    match(method="PAPER", count=3)
    for obj in source, target:
        names = {"LBO_01", "LBO_02", "LBO_03", "LBO_Map", "LBO_Confidence"}
        assert {"LBO_03", "LBO_Map"} <= set(obj.data.color_attributes.keys()) <= names
    assert len(bpy.data.objects) == objects
    assert len(target.lbo_match.functions) == 3


def test_a_source_that_is_no_longer_used_loses_its_colors_and_markers(matched):
    source, _ = matched
    other = scenes.creature_object("Other", SOURCE, "trot")
    bpy.ops.lbo_match.match(source="Other", target="Target", method="PAPER", count=3)
    assert not source.data.color_attributes and not scenes.markers(source)
    assert other.data.color_attributes and scenes.markers(other)


def test_swap_sides_mirrors_the_map_and_back(matched):
    _, target = matched
    bpy.ops.lbo_match.swap_sides(target="Target")
    assert map_error(target, target_rest=model(*TARGET).rest * [-1, 1, 1]) < GOOD_ERROR
    bpy.ops.lbo_match.swap_sides(target="Target")
    assert map_error(target) < GOOD_ERROR


def test_next_candidate_gives_another_map(matched):
    _, target = matched
    best = stored(target)
    bpy.ops.lbo_match.next_candidate(target="Target")
    assert stored(target).candidate == target.lbo_match.candidate == 1
    assert not np.array_equal(stored(target).triangle, best.triangle)


def test_one_undo_step_takes_the_match_back(pair):
    before = scenes.snapshot()
    bpy.ops.ed.undo_push()
    bpy.ops.lbo_match.match("EXEC_DEFAULT", True, source="Source", target="Target")
    bpy.ops.ed.undo()
    assert scenes.snapshot() == before
    bpy.ops.ed.redo()
    assert map_error(bpy.data.objects["Target"]) < GOOD_ERROR


def test_the_demo_pair_is_ready_to_match():
    bpy.ops.lbo_match.add_demo_pair()
    source, target = bpy.data.objects["Demo Source"], bpy.data.objects["Demo Target"]
    rigged, bare = model(len(source.data.vertices), 0), model(len(target.data.vertices), 1)
    assert np.allclose(read_mesh(source).vertices, rigged.posed("trot"), atol=2e-3)
    assert source.data.uv_layers and source.vertex_groups and not target.vertex_groups

    bpy.ops.lbo_match.match()
    assert map_error(target, rigged.rest, bare.rest) < GOOD_ERROR
