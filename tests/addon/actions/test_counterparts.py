"""What only one of the two meshes has: in the stored match, the colors, Transfer, Fit and Refit."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.colors import GRAY
from bl_ext.user_default.lbo_match.lbo_match_addon.actions.match_summary import is_partial

from .. import planted
from ..planted import add_group, add_key, add_layer, key_offsets, layer, sheet, transfer, weights
from ..scenes import armature, colors, markers, positions, stored


@pytest.fixture
def overlap():
    """Each sheet has a half that the other lacks. The target's is mapped astray, as a floor is."""
    source, target = sheet("Source", 8), sheet("Target", 16)
    on_source, on_target = positions(source)[:, 0] >= 0.5, positions(target)[:, 0] <= 0.5
    places = positions(target) + np.where(on_target[:, None], [0.5, 0, 0], [-0.5, 0, 0])
    planted.plant(source, target, places, confidence=on_target)
    planted.restore(
        target,
        source_has_counterpart=on_source,
        target_has_counterpart=on_target,
        markers=np.array([[0, 0], [80, 288], [36, 0]]),
    )
    for vertex in target.data.vertices:
        vertex.co.z = max(vertex.co.x - 0.5, 0)
    return source, target, on_source, on_target


def is_gray(obj, name="LBO_Map"):
    return (np.abs(colors(obj, name) - GRAY) < 0.005).all(axis=1)


def reimport(path, target="Target"):
    bpy.ops.lbo_match.export_map(target=target, filepath=str(path))
    bpy.ops.lbo_match.clear(target=target)
    bpy.ops.lbo_match.import_map(source="Source", target=target, filepath=str(path))


def test_it_survives_export_import_and_saving_and_shows_gray_without_markers(overlap, tmp_path):
    on_source, on_target = overlap[2:]
    reimport(tmp_path / "map.npz")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"), copy=True)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    source, target = bpy.data.objects["Source"], bpy.data.objects["Target"]
    assert np.array_equal(stored(target).source_has_counterpart, on_source)
    assert np.array_equal(stored(target).target_has_counterpart, on_target)
    record = target.lbo_match
    assert (record.source_share, record.target_share) == pytest.approx((5 / 9, 9 / 17))
    assert is_partial(record) and record.doubtful_share == 0
    for mode in "MAP", "CONFIDENCE", "FUNCTION":
        bpy.context.scene.lbo_match.show = mode
        for obj, flags in (source, on_source), (target, on_target):
            assert np.array_equal(is_gray(obj, obj.data.attributes.active_color_name), ~flags)
    assert [marker.lbo_match_marker.vertex for marker in markers(source)] == [36]


def test_clearing_a_part_takes_its_gray_off_a_source_with_a_whole_target(overlap, tmp_path):
    planted.plant(overlap[0], whole := sheet("Whole", 3))
    reimport(tmp_path / "map.npz")
    bpy.ops.lbo_match.clear(target="Target")
    assert not is_partial(whole.lbo_match) and not is_gray(overlap[0]).any()


def test_old_layers_stay_and_new_ones_are_neutral(overlap, capfd):
    source, target, _, on_target = overlap
    for name in "old", "new":
        add_group(source, name, 1)
        add_layer(source, f"{name} number", "INT", "POINT", [5] * 81)
    add_group(target, "old", 0.25)
    add_layer(target, "old number", "INT", "POINT", [2] * 289)
    add_layer(source, "paint", "FLOAT_COLOR", "POINT", [[1.0, 0, 0, 1]] * 81)
    add_layer(source, "uv", "FLOAT2", "CORNER", [[0.5, 0.5]] * 256)
    source.data.materials.append(bpy.data.materials.new("Skin"))
    for edge in source.data.edges:
        edge.use_seam = edge.use_edge_sharp = True
    kinds = "vertex_groups attributes colors uv_maps materials seams sharp_edges"
    transfer(**dict.fromkeys(kinds.split(), True))

    assert np.allclose(weights(target, "old"), np.where(on_target, 1, 0.25))
    assert np.allclose(weights(target, "new"), on_target)
    assert np.array_equal(layer(target, "old number"), np.where(on_target, 5, 2))
    assert np.array_equal(layer(target, "new number"), 5 * on_target)
    assert np.allclose(layer(target, "paint"), np.where(on_target[:, None], [1, 0, 0, 1], 1))
    is_inside = planted.face_centers(target)[:, 0] < 0.5
    assert np.allclose(layer(target, "uv"), 0.5 * is_inside.repeat(4)[:, None])
    has_material = [bool(target.data.materials[f.material_index]) for f in target.data.polygons]
    assert np.array_equal(has_material, is_inside)
    marked = [
        list(edge.vertices) for edge in target.data.edges if edge.use_seam | edge.use_edge_sharp
    ]
    assert marked and on_target[marked].all()
    assert "does not reach 47%" in capfd.readouterr().out

    transfer(vertex_groups=True, fill=True)
    assert np.allclose(weights(target, "old"), 1)


def test_shape_keys_fade_into_what_the_target_had(overlap):
    source, target, _, on_target = overlap
    add_key(source, "New", [0, 0.1, 0])
    add_key(source, "Chained", [0, 0.2, 0]).relative_key = source.data.shape_keys.key_blocks["New"]
    add_key(source, "Old", [0, 0.1, 0])
    add_key(target, "Old", [0, -0.1, 0])
    transfer(shape_keys=True)
    for name, inside, outside in ("New", 0.1, 0), ("Chained", 0.2, 0), ("Old", 0.1, -0.1):
        along = key_offsets(target, name)[:, 1]
        assert np.allclose(along[~on_target], outside, atol=1e-6)
        assert along[0] == pytest.approx(inside, abs=1e-3)
        assert np.abs(np.diff(along[::17])).max() < 0.5 * (inside - outside)


@pytest.mark.parametrize("is_subdivided", [False, True])
def test_fit_completes_the_target_and_ignores_its_floor(overlap, is_subdivided):
    source, target = overlap[:2]
    if is_subdivided:
        target.modifiers.new("Fine", "SUBSURF").subdivision_type = "SIMPLE"
    bpy.ops.lbo_match.fit(target="Target")
    fitted = positions(bpy.data.objects["Target Fitted"])
    assert np.allclose(fitted, positions(source) - [0.5, 0, 0], atol=1e-3)


def test_fit_refuses_a_target_without_any_counterpart(overlap):
    planted.restore(overlap[1], target_has_counterpart=np.zeros(289, bool))
    with pytest.raises(RuntimeError, match="has a counterpart"):
        bpy.ops.lbo_match.fit(target="Target")


def test_a_refitted_garment_keeps_its_shape_and_takes_no_weight_from_a_floor(overlap):
    _, target, _, on_target = overlap
    target.modifiers.new("Armature", "ARMATURE").object = armature("Rig")
    add_group(target, "head", on_target)
    add_group(target, "root", ~on_target)
    cloth = sheet("Cloth", 10)
    for vertex in cloth.data.vertices:
        vertex.co += type(vertex.co)((0.2 * vertex.co.x, 0, 0.01))
    bpy.ops.lbo_match.refit(target="Target", garment="Cloth")
    copy = bpy.data.objects["Target Cloth"]
    assert np.allclose(positions(copy), positions(cloth) - [0.5, 0, 0], atol=2e-3)
    assert np.allclose(weights(copy, "head"), 1)
