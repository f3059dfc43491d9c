"""`blender -c lbo_match` in a real Blender. Skipped unless LBO_MATCH_BLENDER names one."""

import json
from concurrent.futures import ThreadPoolExecutor

import bpy

from .. import scenes
from .batch_files import TARGET, add_source, map_error, write_off


def test_help_and_usage_error(real_blender):
    shown = real_blender.run("-c", "lbo_match", "--help")
    assert shown.returncode == 0
    assert "--skip-existing" in shown.stdout
    assert real_blender.run("-c", "lbo_match", "alone.off").returncode == 2


def test_two_processes_share_a_folder_and_a_third_resumes(real_blender):
    folder = real_blender.folder
    add_source("Hero")
    bpy.ops.export_scene.fbx(filepath=str(folder / "hero.fbx"))
    targets = ["день 1/狐.off", "день 2/狐.off"]
    for name, pose in zip(targets, ("trot", "rear"), strict=True):
        (folder / name).parent.mkdir()
        write_off(folder / name, TARGET.posed(pose), TARGET.faces)

    def run(*names):
        options = "--out", "out put", "--transfer", "uv_maps", "--skip-existing"
        return real_blender.run("-c", "lbo_match", "hero.fbx", *names, *options)

    with ThreadPoolExecutor() as pool:
        for process in pool.map(run, targets):
            assert process.returncode == 0, process.stdout + process.stderr
    entries = json.loads((folder / "out put/report.json").read_text(encoding="utf-8"))["targets"]
    assert len({entry["files"]["mesh"] for entry in entries}) == 2
    for entry in entries:
        assert entry["written"] == {"uv_maps": ["UV"]}
        assert (folder / "out put" / entry["files"]["mesh"]).is_file()
        assert map_error(folder / "out put" / entry["files"]["map"]) < scenes.GOOD_ERROR

    resumed = run("missing.off", *targets)
    assert resumed.returncode == 1
    assert resumed.stdout.count("already done") == 2
    assert "There is no file" in resumed.stderr + resumed.stdout
