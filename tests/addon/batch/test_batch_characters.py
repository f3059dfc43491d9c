"""Files of several meshes, as one character each."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core import Match
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main

from .. import scenes
from ..planted import add_group, layer, weights


@pytest.fixture(autouse=True)
def files(empty_file, tmp_path, monkeypatch):
    """The rigged "hero.blend", and "scan.blend", whose meshes have no common parent."""
    monkeypatch.chdir(tmp_path)
    pieces = scenes.cut_creature("Hero", scenes.SOURCE, "rest")
    for piece, name in zip(pieces, ("head", "root"), strict=True):
        add_group(piece, name, 1)
    scenes.armature("Rig", *pieces)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "hero.blend"), copy=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    scenes.cut_creature("Scan", scenes.TARGET, "trot")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scan.blend"), copy=True)


def run(*options):
    return main(["hero.blend", "scan.blend", "--out", "out", *options])


def test_a_file_is_one_character_only_when_asked(capsys):
    assert run() == 1
    assert "--characters" in capsys.readouterr().err
    assert run("--characters", "--transfer", "vertex_groups") == 0

    bpy.ops.wm.open_mainfile(filepath=str(Path("out/scan/scan.blend").absolute()))
    front, back = scenes.objects("Scan Front", "Scan Back")
    assert weights(front, "head").mean() > 0.9 and weights(back, "root").mean() > 0.9
    assert front.parent.lbo_match.source.name == "Source Rig"
    entry = json.loads(Path("out/scan/report.json").read_text())
    source, target = (
        np.concatenate([layer(bpy.data.objects[each["name"]], "rest") for each in entry[side]])
        for side in ("source_meshes", "target_meshes")
    )
    errors = np.linalg.norm(Match.load("out/scan/map.npz").transfer(source) - target, axis=1)
    assert errors.mean() < scenes.GOOD_ERROR


@pytest.mark.parametrize(
    ("options", "meshes"),
    [
        (["--characters"], ["Scan Back", "Scan Front"]),
        (["--characters", "--target-object", "Scan Back"], ["Scan Back"]),
        (["--source-object", "Rig", "--target-object", "Scan Back"], ["Scan Back"]),
    ],
)
def test_the_result_holds_the_meshes_that_were_asked_for(options, meshes):
    assert run(*options, "--method", "paper", "--format", "obj") in (0, 3)
    lines = Path("out/scan/scan.obj").read_text().splitlines()
    assert sorted(line[2:].replace("_", " ") for line in lines if line.startswith("o ")) == meshes
    assert len(json.loads(Path("out/scan/report.json").read_text())["source_meshes"]) == 2
