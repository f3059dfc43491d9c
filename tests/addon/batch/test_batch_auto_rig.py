"""--auto-rig, which needs no source."""

import json
from pathlib import Path

import bpy
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main

from .batch_files import TARGET, write_off


@pytest.fixture(autouse=True)
def folder(empty_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("meshes").mkdir()
    write_off("meshes/animal.off", TARGET.rest, TARGET.faces)
    write_off("meshes/lying.off", TARGET.rest * (1, -1, -1), TARGET.faces)
    Path("meshes/notes.txt").write_text("No mesh")


def entries():
    found = json.loads(Path("out/report.json").read_text())["targets"]
    return {Path(entry["target"]).stem: entry for entry in found}


def test_a_folder_is_rigged_and_the_doubtful_one_is_named():
    assert main(["--auto-rig", "meshes", "--out", "out", "--format", "glb"]) == 3
    animal, lying = entries().values()
    assert (animal["status"], animal["kind"]) == ("ok", "quadruped")
    assert lying["status"] == "low_confidence" and "stands upright" in lying["warnings"][0]
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(Path("out", animal["files"]["mesh"]).absolute()))
    assert "thigh.L" in bpy.data.armatures[0].bones and "Walk" in bpy.data.actions[0].name


def test_a_result_is_done_only_with_the_same_plan(capfd):
    command = ["meshes/animal.off", "--auto-rig", "--out", "out", "--skip-existing"]
    for more, is_skipped in ([], False), ([], True), (["--kind", "Quadruped"], False):
        assert main([*command, *more]) == 0
        assert ("already done" in capfd.readouterr().out) == is_skipped


@pytest.mark.parametrize("words", [["--format", "obj"], ["--rig"], ["--rest", "source"]])
def test_what_cannot_work_is_a_usage_error(words):
    assert main(["meshes", "meshes", "--auto-rig", "--out", "out", *words]) == 2
