"""The examples and tables of the pages on scripting and file formats."""

import json
import re
import runpy
import shlex
from pathlib import Path

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core import Match
from bl_ext.user_default.lbo_match.core.files.landmarks import read_landmarks
from bl_ext.user_default.lbo_match.core.files.off import read_off
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main
from bl_ext.user_default.lbo_match.lbo_match_addon.transfer.transfer_options import Options

from buildtools import ROOT

from ..planted import weights
from .batch_files import SOURCE, TARGET, add_source, add_target, write_off

SCRIPTING, FORMATS = (
    (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8") for name in ("scripting", "formats")
)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def example(page, language):
    (text,) = re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)
    path = Path(f"example.{language}").absolute()
    path.write_text(text, encoding="utf-8")
    return path


def test_the_script():
    target = runpy.run_path(str(example(SCRIPTING, "python")))["target"]
    table = np.column_stack([weights(target, group.name) for group in target.vertex_groups])
    assert np.allclose(table.sum(axis=1), 1)
    assert (table > 0).sum(axis=1).max() <= 4
    assert target.data.uv_layers
    assert "Demo Target" in bpy.data.objects["Demo Source"].data.shape_keys.key_blocks
    assert len(Path("map.txt").read_text().splitlines()) == len(target.data.vertices)
    assert bpy.data.objects["Dinosaur"].parent.lbo_match_review.kind == "DINOSAUR"
    assert b"Walk" in Path("dinosaur.glb").read_bytes()


def test_every_operator_is_listed():
    unlisted = {name for name in dir(bpy.ops.lbo_match) if f"`{name}`" not in SCRIPTING}
    assert unlisted == {"cancel"}  # It stops what only a window can start.


def test_every_transfer_property_is_listed_and_has_the_default_of_its_option():
    properties = bpy.ops.lbo_match.transfer.get_rna_type().properties
    for name in set(properties.keys()) - {"rna_type"}:
        assert f"`{name}`" in SCRIPTING
    assert bpy.context.scene.lbo_match_transfer.as_options() == Options(clear_others=True)
    assert not properties["clear_others"].default


def test_the_commands_and_what_they_write(tmp_path, monkeypatch, capsys):
    target = add_target("Scan")
    bpy.ops.wm.ply_export(filepath="scan 2.ply")
    bpy.data.objects.remove(target)
    add_source("Hero")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "hero.blend"), copy=True)
    write_off("walk.off", TARGET.posed("trot"), TARGET.faces)
    Path("walk.csv").write_text(f"{SOURCE.rest[:, 1].argmin()},{TARGET.rest[:, 1].argmin()}")
    Path("more.txt").write_text("walk.off\n")
    for command in example(SCRIPTING, "sh").read_text().splitlines():
        assert main(shlex.split(command.removeprefix("blender -c lbo_match"))) == 0
    for flag in set(re.findall(r"--[a-z-]{3,}", capsys.readouterr().out)):
        assert flag in SCRIPTING

    monkeypatch.chdir("results/walk")
    assert Path("walk.blend").is_file()
    values = runpy.run_path(str(example(FORMATS, "python")))
    expected = Match.load("map.npz").transfer(values["source_values"])
    assert np.allclose(values["target_values"], expected, atol=1e-5)
    with np.load("map.npz") as saved:
        for key in (*saved.files, *json.loads(Path("report.json").read_text())):
            assert f"`{key}`" in FORMATS


def test_the_sample_files():
    assert read_landmarks(example(FORMATS, "csv")).tolist() == [[120, 87], [15, 1042]]
    assert read_off(example(FORMATS, "off")).corner_vertices.tolist() == [0, 1, 2, 3]
