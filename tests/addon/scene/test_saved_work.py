"""Matches in .blend files and in map files."""

from pathlib import Path

import bmesh
import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core import Match
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.stored_match import load_match
from bl_ext.user_default.lbo_match.lbo_match_addon.user_error import UserError

from buildtools.install import PACKAGE

from .. import scenes
from ..scenes import GOOD_ERROR, map_error, stored

NAMES = {"source": "Source", "target": "Target"}


def save_and_reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))


def test_match_and_landmarks_survive_renaming_moving_and_a_blender_without_us(matched, tmp_path):
    source, target = matched
    bpy.ops.lbo_match.add_landmark(**NAMES, source_vertex=1, target_vertex=2)
    source.name, target.name, target.location.z = "Quelle", "目標", 4
    target.data.vertices[0].co.x += 1
    bpy.ops.preferences.addon_disable(module=PACKAGE)
    try:
        save_and_reopen(tmp_path / "first.blend")
        save_and_reopen(tmp_path / "second.blend")
        assert "LBO_Map" in bpy.data.objects["目標"].data.color_attributes
    finally:
        bpy.ops.preferences.addon_enable(module=PACKAGE)
    source, target = bpy.data.objects["Quelle"], bpy.data.objects["目標"]
    assert load_match(target).source.root == source
    assert map_error(target) < GOOD_ERROR
    assert scenes.landmarks(source, target) == [[1, 2]]


def test_a_file_of_format_version_1_opens():
    """Saved by Blender 4.2: a mesh matched to a copy whose vertices are in reverse order."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("stored_version_1.blend")))
    target = bpy.data.objects["Target"]
    source, match = target.lbo_match.source, stored(target)
    assert target.lbo_match.version == 1
    assert match.nearest_vertex.tolist() == list(range(499, -1, -1))
    assert scenes.landmarks(source, target) == [[0, 499]]
    bpy.ops.lbo_match.clear()
    assert set(bpy.data.objects) == {source, target}
    assert not target.data.color_attributes


def test_a_file_of_format_version_2_opens():
    """Saved by Blender 4.2: `planted.dressed_sheets`, with a landmark on the shirt and coat."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("stored_version_2.blend")))
    source, target, match = load_match(bpy.data.objects["Target"])
    assert target.root.lbo_match.version == 2
    assert [*source.members, *target.members] == scenes.objects("Skin", "Shirt", "Body", "Coat")
    on_source, on_target = (
        np.concatenate([scenes.positions(mesh) + mesh.location for mesh in side.members])
        for side in (source, target)
    )
    assert np.allclose(match.transfer(on_source), on_target, atol=1e-6)
    assert scenes.landmarks(source.root, target.root) == [[25 + 8, 64 + 15]]
    bpy.ops.lbo_match.clear()
    assert len(bpy.data.objects) == 6


def test_two_meshes_are_stored_as_the_first_release_reads_them(matched):
    assert matched[1].lbo_match.version == 1
    assert matched[1].lbo_match.target_topology.startswith("1100-")
    assert not matched[1].lbo_match.target_members


@pytest.mark.parametrize("side", [0, 1], ids=["source", "target"])
def test_a_turned_edge_is_a_change_of_topology(matched, side):
    editable = bmesh.new()
    editable.from_mesh(matched[side].data)
    bmesh.ops.rotate_edges(editable, edges=list(editable.edges)[:1])
    editable.to_mesh(matched[side].data)
    with pytest.raises(UserError, match=f'"{matched[side].name}" has changed, so match again'):
        load_match(matched[1])


def test_a_deleted_source(matched):
    scenes.select(matched[0])
    bpy.ops.object.delete()
    with pytest.raises(UserError, match=r"source.*deleted"):
        load_match(matched[1])


def test_a_newer_format_is_refused(matched):
    matched[1].lbo_match.version = 3
    with pytest.raises(UserError, match="newer LBO Match"):
        load_match(matched[1])


def test_damaged_data_is_refused(matched):
    record = matched[1].lbo_match
    record["archive"] = record["archive"][:1000]
    with pytest.raises(UserError, match="cannot be read"):
        load_match(matched[1])


def test_an_exported_map_is_read_by_the_library_and_by_import(matched, tmp_path):
    _, target = matched
    path, original, painted = (
        tmp_path / "карта 1.npz",
        stored(target),
        scenes.colors(target, "LBO_Map"),
    )
    bpy.ops.lbo_match.export_map(target="Target", filepath=str(path))
    assert np.array_equal(Match.load(path).barycentric, original.barycentric)
    assert list(tmp_path.iterdir()) == [path]

    bpy.ops.lbo_match.clear()
    bpy.ops.lbo_match.import_map(**NAMES, filepath=str(path))
    assert np.array_equal(stored(target).triangle, original.triangle)
    assert np.allclose(scenes.colors(target, "LBO_Map"), painted, atol=1e-5)


@pytest.mark.parametrize("first", [0, 1])
def test_text_export(matched, tmp_path, first):
    path = tmp_path / "map.txt"
    bpy.ops.lbo_match.export_map(target="Target", filepath=str(path), format=f"TEXT_{first}")
    assert np.array_equal(np.loadtxt(path), stored(matched[1]).nearest_vertex + first)


def test_the_suffix_chooses_text_in_any_case(matched, tmp_path):
    bpy.ops.lbo_match.export_map(target="Target", filepath=str(tmp_path / "MAP.TXT"))
    assert np.array_equal(np.loadtxt(tmp_path / "MAP.TXT"), stored(matched[1]).nearest_vertex)


def test_files_that_do_not_fit_are_refused(matched, tmp_path):
    good, junk = tmp_path / "map.npz", tmp_path / "junk.npz"
    bpy.ops.lbo_match.export_map(target="Target", filepath=str(good))
    junk.write_text("not a map")
    scenes.creature_object("Twin", (scenes.SOURCE[0], 5), "rest")
    before = scenes.snapshot()
    for path, names, message in [
        (good, {"source": "Target", "target": "Source"}, "1100 vertices where the map has 900"),
        (good, {"source": "Twin", "target": "Target"}, "other faces"),
        (junk, NAMES, "junk.npz"),
        (tmp_path / "absent.npz", NAMES, "absent.npz"),
    ]:
        with pytest.raises(RuntimeError, match=message) as error:
            bpy.ops.lbo_match.import_map(**names, filepath=str(path))
        assert "Traceback" not in str(error.value)
    with pytest.raises(RuntimeError, match="Cannot write"):
        bpy.ops.lbo_match.export_map(target="Target", filepath=str(junk / "map.npz"))
    assert scenes.snapshot() == before


def test_a_map_is_refused_for_a_renumbered_target(matched, tmp_path):
    path = str(tmp_path / "map.npz")
    bpy.ops.lbo_match.export_map(target="Target", filepath=path)
    model = scenes.model(*scenes.TARGET)
    order = np.random.default_rng(0).permutation(len(model.rest))
    scenes.mesh_object("Other", model.rest[order], np.argsort(order)[model.faces])
    with pytest.raises(RuntimeError, match="another vertex order"):
        bpy.ops.lbo_match.import_map(source="Source", target="Other", filepath=path)


def test_export_follows_a_txt_suffix_and_refuses_a_folder(matched, tmp_path):
    bpy.ops.lbo_match.export_map(target="Target", filepath=str(tmp_path / "map.txt"))
    assert (np.loadtxt(tmp_path / "map.txt") == stored(matched[1]).nearest_vertex).all()
    with pytest.raises(RuntimeError, match="is a folder"):
        bpy.ops.lbo_match.export_map(target="Target", filepath=".")
