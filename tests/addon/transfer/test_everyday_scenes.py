"""Unapplied scale, leftover bones, partial sources and edge marks, across planted maps."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.findings import Code, Finding

from ..planted import add_group, add_key, key_offsets, plant, sheet, sheets, transfer, weights
from ..scenes import armature, positions


@pytest.mark.parametrize("side", [0, 1], ids=["source", "target"])
def test_unapplied_scale_does_not_distort_a_key(side):
    pair = sheets()
    scale = np.array([1, 4, 0.5])
    pair[side].data.vertices.foreach_set("co", (positions(pair[side]) / scale).ravel())
    pair[side].scale = scale
    motion = np.array([0.1, 0.2, 0.3])
    add_key(pair[0], "Up", motion / pair[0].scale)
    transfer(shape_keys=True)
    assert np.allclose(key_offsets(pair[1], "Up") * pair[1].scale, motion, atol=1e-5)


@pytest.fixture
def rigged():
    source, target = sheets()
    target.modifiers.new("Armature", "ARMATURE").object = armature("Rig")
    add_group(source, "head", 1)
    for name in "root", "pins":
        add_group(target, name, 1)
    return target


def test_clear_others_removes_only_the_bones_that_the_source_lacks(rigged):
    transfer(vertex_groups=True, clear_others=True, normalize=True)
    assert [weights(rigged, name).mean() for name in ("head", "root", "pins")] == [1, 0, 1]
    assert bpy.context.scene.lbo_match_transfer.clear_others


@pytest.mark.parametrize("is_locked", [False, True])
def test_weight_that_remains_on_another_bone_is_reported(rigged, capfd, is_locked):
    rigged.vertex_groups["root"].lock_weight = is_locked
    transfer(vertex_groups=True, **({"clear_others": True} if is_locked else {}))
    assert weights(rigged, "root").min() == 1
    assert "has no group for: root" in capfd.readouterr().out


def plant_longer_target(*warnings):
    source, target = sheet("Source", 4), sheet("Target", 12)
    target.data.vertices.foreach_set("co", (positions(target) * (3, 1, 1)).ravel())
    is_reached = positions(target)[:, 0] < 1.01
    plant(source, target, confidence=is_reached, warnings=warnings)
    add_group(source, "bone", 1)
    add_group(target, "bone", 0.25)
    return target, is_reached


def test_a_tail_over_a_hole_in_a_whole_source_gets_weights():
    target, _ = plant_longer_target()
    transfer(vertex_groups=True)
    assert np.allclose(weights(target, "bone"), 1)


def test_data_beyond_a_partial_source_is_left_alone(capfd):
    target, is_reached = plant_longer_target(
        Finding(Code.UNMATCHED, "target").sentence("Any words")
    )
    transfer(vertex_groups=True)
    assert np.allclose(weights(target, "bone"), np.where(is_reached, 1, 0.25))
    assert "does not reach" in capfd.readouterr().out
    transfer(vertex_groups=True, fill=True)
    assert np.allclose(weights(target, "bone"), 1)


@pytest.mark.parametrize("cells", [(4, 13), (24, 7)], ids=["finer", "coarser"])
@pytest.mark.parametrize(
    ("kind", "flag"), [("seams", "use_seam"), ("sharp_edges", "use_edge_sharp")]
)
def test_a_marked_loop_arrives_as_one_closed_loop(kind, flag, cells):
    source, target = sheet("Source", cells[0]), sheet("Target", cells[1])
    plant(source, target)

    def off_the_square(obj):
        return np.abs(np.abs(positions(obj)[:, :2] - 0.5).max(axis=1) - 0.25)

    is_on = off_the_square(source) < 1e-6
    for edge in source.data.edges:
        setattr(edge, flag, bool(is_on[list(edge.vertices)].all()))
    setattr(target.data.edges[0], flag, True)
    transfer(**{kind: True})
    marked = np.array([edge.vertices for edge in target.data.edges if getattr(edge, flag)])
    assert set(np.bincount(marked.ravel())) == {0, 2}
    assert off_the_square(target)[marked].max() < 0.5 / cells[1]
    assert len(marked) == pytest.approx(2 * cells[1], abs=3)


def test_the_last_line_of_a_report_is_the_low_confidence(capfd):
    source, _ = sheets()
    add_group(source, "bone", 1)
    plant(source, doubtful := sheet("Doubtful", 3), overall=0.2)
    plant(source, sheet("Zealous", 3))
    for obj in bpy.data.objects:
        obj.select_set(True)
    bpy.context.view_layer.objects.active = source
    bpy.ops.lbo_match.transfer(uv_maps=True)
    last = capfd.readouterr().out.strip().splitlines()[-1]
    assert doubtful.name in last
    assert "low confidence" in last
