"""--face-shapes, which needs no source."""

import json
from pathlib import Path

import bpy
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main

from ..avatars import add_avatar, bust, key_names
from .batch_files import TARGET, write_off


@pytest.fixture(autouse=True)
def files(empty_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    add_avatar("Head", bust(1))
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "head.glb"))
    write_off("animal.off", TARGET.rest, TARGET.faces)


def entries():
    found = json.loads(Path("out/report.json").read_text())["targets"]
    return {Path(entry["target"]).stem: entry for entry in found}


def test_every_file_is_a_target_and_one_without_a_face_fails_alone():
    assert main(["--face-shapes", "animal.off", "head.glb", "--out", "out", "--format", "glb"]) == 1
    assert "No face was found" in entries()["animal"]["error"]
    head = entries()["head"]
    assert head["status"] == "ok" and len(head["written"]["shape_keys"]) == 52
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(Path("out", head["files"]["mesh"]).absolute()))
    assert "jawOpen" in key_names(bpy.data.objects["Head Mouth"])


def test_a_result_is_done_only_at_the_same_strength(capfd):
    command = ["head.glb", "--face-shapes", "--out", "out", "--skip-existing"]
    for more, is_skipped in ([], False), ([], True), (["--key-strength", "0.5"], False):
        assert main([*command, *more]) == 0
        assert ("already done" in capfd.readouterr().out) == is_skipped


@pytest.mark.parametrize("words", [["--format", "obj"], ["--key-strength", "nan"]])
def test_what_cannot_work_is_a_usage_error(words):
    assert main(["head.glb", "--face-shapes", "--out", "out", *words]) == 2
