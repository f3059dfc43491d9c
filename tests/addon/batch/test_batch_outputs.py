"""What a batch run's files hold, for inputs that have been worked on."""

import json
from functools import partial

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main

from .. import scenes
from ..planted import add_layer
from .batch_files import SOURCE, TARGET, add_source, add_target, write_off


@pytest.fixture(autouse=True)
def source_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_off("source.off", SOURCE.rest, SOURCE.faces)


def save(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    bpy.ops.wm.read_homefile(use_empty=True)


def test_a_hidden_target_with_layers_of_its_own_is_written_with_the_transferred_ones(tmp_path):
    add_source("Hero")
    save(tmp_path / "hero.blend")
    target = add_target("Scan")
    add_layer(target, "Old", "FLOAT_COLOR", "POINT", np.ones((len(TARGET.rest), 4)))
    target.data.attributes.active_color_name = target.data.attributes.default_color_name = "Old"
    target.data.uv_layers.new(name="OldUV", do_init=False)
    target.hide_viewport = target.hide_select = True
    save(tmp_path / "scan.blend")
    arguments = ["hero.blend", "scan.blend", "--out", "out", "--transfer", "all", "--format", "obj"]
    assert main(arguments) == 0
    lines = [line.split() for line in (tmp_path / "out/scan/scan.obj").read_text().splitlines()]
    vertices = np.array([line[1:] for line in lines if line[0] == "v"], float)
    assert len(vertices) == len(TARGET.rest)
    assert len(np.unique(vertices[:, 3:], axis=0)) > 100
    assert sum(line[0] == "vt" for line in lines) > 100


def test_landmarks_stay_in_the_result_and_errors_count_as_the_file_does(tmp_path, capsys):
    write_off("scan.off", TARGET.posed("trot"), TARGET.faces)
    pair = [scenes.vertex_near(kind, (0, -1.4, 1.4)) for kind in (scenes.SOURCE, scenes.TARGET)]
    arguments = [
        "source.off",
        "scan.off",
        "--out",
        "out",
        "--landmarks",
        "l.csv",
        "--first-index",
        "1",
    ]
    (tmp_path / "l.csv").write_text("5000,1")
    assert main(arguments) == 1
    assert "vertex 5000" in capsys.readouterr().err
    (tmp_path / "l.csv").write_text(f"{pair[0] + 1},{pair[1] + 1}")
    assert main(arguments) == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out/scan/scan.blend"))
    (kept,) = bpy.data.objects["scan"].lbo_match_landmarks.pairs
    assert [kept.source_vertex, kept.target_vertex] == pair


def run_is_skipped(target, capsys):
    assert main(["source.off", target, "--out", "out", "--skip-existing"]) == 0
    return "already done" in capsys.readouterr().out


def test_a_changed_gltf_image_is_not_skipped(tmp_path, capsys):
    add_target("Scan")
    scene = tmp_path / "scan.gltf"
    bpy.ops.export_scene.gltf(filepath=str(scene), export_format="GLTF_SEPARATE")
    bpy.data.images.new("Skin", 2, 2).save(filepath=str(tmp_path / "my skin.png"))
    content = json.loads(scene.read_text()) | {"images": [{"uri": "my%20skin.png"}]}
    scene.write_text(json.dumps(content))

    is_skipped = partial(run_is_skipped, "scan.gltf", capsys)
    assert [is_skipped(), is_skipped()] == [False, True]
    with (tmp_path / "my skin.png").open("ab") as file:
        file.write(b"\n")
    assert not is_skipped()


def test_a_changed_gltf_buffer_is_not_skipped(tmp_path):
    add_target("Scan")
    bpy.ops.export_scene.gltf(
        filepath=str(tmp_path / "my scan.gltf"), export_format="GLTF_SEPARATE"
    )
    arguments = ["source.off", "my scan.gltf", "--out", "out", "--skip-existing"]
    assert main(arguments) == 0
    (tmp_path / "my scan.bin").write_bytes(b"")
    assert main(arguments) == 1
    assert (
        json.loads((tmp_path / "out/report.json").read_text())["targets"][0]["status"] == "failed"
    )


@pytest.mark.parametrize("changed", ["scan.mtl", "my skin.png"])
def test_a_changed_material_or_texture_is_not_skipped(tmp_path, capsys, changed):
    add_target("Scan")
    bpy.ops.wm.obj_export(filepath=str(tmp_path / "mesh.obj"), export_materials=False)
    (tmp_path / "mesh.obj").write_text("mtllib scan.mtl\n" + (tmp_path / "mesh.obj").read_text())
    (tmp_path / "scan.mtl").write_text("newmtl skin\nmap_Kd -s 1 1 1 my skin.png\n")
    bpy.data.images.new("Skin", 2, 2).save(filepath=str(tmp_path / "my skin.png"))

    is_skipped = partial(run_is_skipped, "mesh.obj", capsys)
    assert [is_skipped(), is_skipped()] == [False, True]
    with (tmp_path / changed).open("ab") as file:
        file.write(b"\n")
    assert not is_skipped()
