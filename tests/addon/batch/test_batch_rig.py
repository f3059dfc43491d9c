"""--rig gives files that animate when they are opened again."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main

from ..rigging.rigged_scenes import SIZE, TARGET, add_walker, shape
from .batch_files import write_off

OPEN = {
    "blend": lambda path: bpy.ops.wm.open_mainfile(filepath=path),
    "glb": lambda path: bpy.ops.import_scene.gltf(filepath=path, disable_bone_shape=True),
    "fbx": lambda path: bpy.ops.import_scene.fbx(filepath=path, anim_offset=0),
}


@pytest.fixture(autouse=True)
def files(empty_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    add_walker()
    bpy.context.scene.render.fps = 30
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "walker.blend"), copy=True)
    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "walker.fbx"), add_leaf_bones=False)
    write_off("scan.off", SIZE * TARGET.posed("trot"), TARGET.faces)


@pytest.mark.parametrize(
    ("source", "result", "rest"),
    [("fbx", "blend", "target"), ("blend", "glb", "target"), ("blend", "fbx", "source")],
)
def test_the_result_walks_one_stride_at_the_source_s_speed(source, result, rest):
    options = ["--rig", "--rest", rest, "--format", result]
    assert main([f"walker.{source}", "scan.off", "--out", "out", *options]) == 0
    (entry,) = json.loads(Path("out/report.json").read_text())["targets"]
    assert entry["written"]["armatures"] == ["scan Rig"]

    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30 if result == "glb" else 24  # glTF counts in seconds.
    OPEN[result](str(Path("out", entry["files"]["mesh"]).absolute()))
    (mesh,) = bpy.data.objects["scan Rig"].children
    assert bpy.context.scene.render.fps == 30
    assert result == "blend" or (len(bpy.data.meshes), len(bpy.data.actions)) == (1, 1)
    start = round(mesh.parent.animation_data.action.frame_range[0])
    first, middle, last = (shape(mesh, start + frames) for frames in (0, 10, 28))
    assert np.allclose(last - first, (0, -0.7 * SIZE, 0), atol=0.01)
    assert np.ptp(middle - first, axis=0).max() > 0.1
    assert middle[:, 2].min() == pytest.approx(0, abs=0.02)


def test_a_source_or_a_format_without_a_rig_is_refused(capsys):
    assert main(["scan.off", "scan.off", "--out", "out", "--rig"]) == 1
    assert "has no armature" in capsys.readouterr().err
    assert main(["walker.blend", "scan.off", "--out", "out", "--rig", "--format", "obj"]) == 2
    assert "cannot hold a rig" in capsys.readouterr().err
