import re
import runpy

import bpy
import pytest

from buildtools import ROOT

PAGE = (ROOT / "docs" / "workflow.md").read_text(encoding="utf-8")


def test_the_example_runs(tmp_path, monkeypatch):
    (example,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    script = tmp_path / "example.py"
    script.write_text(example, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script))
    lines = (tmp_path / "map.txt").read_text().splitlines()
    assert len(lines) == len(bpy.data.objects["Demo Target"].data.vertices)


@pytest.mark.parametrize(
    ("name", "mesh"), [("rigging.md", "Demo Target"), ("auto-rig.md", "Dinosaur")]
)
def test_each_rigging_page_s_example_runs(name, mesh, tmp_path):
    page = (ROOT / "docs" / name).read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    script = tmp_path / "example.py"
    script.write_text(example, encoding="utf-8")
    runpy.run_path(str(script))
    assert bpy.data.objects[mesh].find_armature().lbo_match_rig.target.name == mesh


def test_the_mirror_page_s_example_runs(tmp_path):
    page = (ROOT / "docs" / "mirror.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    (tmp_path / "example.py").write_text(example, encoding="utf-8")
    runpy.run_path(str(tmp_path / "example.py"))
    assert bpy.context.scene.lbo_match_mirror.confidence >= 0.5


def test_the_animation_page_s_example_runs(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "animation.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    (tmp_path / "example.py").write_text(example, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    runpy.run_path("example.py")
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath="dragon.glb")
    assert sorted(each.name.partition("_")[0] for each in bpy.data.actions) == ["Flight", "Walk"]
