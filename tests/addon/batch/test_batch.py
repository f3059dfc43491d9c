"""The batch command, called as Blender calls it."""

import json
import shutil

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core import Match
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main, output_folder

from .. import scenes
from ..planted import weights
from .batch_files import SOURCE, TARGET, add_source, add_target, map_error, write_off


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_off("source.off", SOURCE.rest, SOURCE.faces)
    write_off("target.off", TARGET.posed("trot"), TARGET.faces)


def run(*arguments, out="out"):
    return main([*arguments, "--out", out])


def entries(tmp_path):
    return json.loads((tmp_path / "out/report.json").read_text(encoding="utf-8"))["targets"]


def test_help_and_usage_errors(capsys):
    assert main(["--help"]) == 0
    assert "Exit codes" in capsys.readouterr().out
    for arguments, message in [
        (["--transfer", "bones"], "not 'bones'"),
        (["--transfer", "vertex_groups", "--format", "obj"], "cannot hold vertex_groups"),
        (["--landmarks", "a", "--landmarks", "b"], "once for each"),
        (["--landmarks", "a", "--method", "paper"], "takes no landmarks"),
    ]:
        assert run("source.off", "target.off", *arguments) == 2
        assert message in capsys.readouterr().err


def test_every_format_is_read_and_same_names_are_kept_apart(tmp_path):
    add_target("Body")
    stem = "лис 狐"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / f"{stem}.blend"), copy=True)
    bpy.ops.export_scene.gltf(filepath=f"{stem}.glb", export_normals=False)
    bpy.ops.export_scene.fbx(filepath=f"{stem}.fbx")
    for suffix in "obj", "ply", "stl":
        getattr(bpy.ops.wm, f"{suffix}_export")(filepath=f"{stem}.{suffix}")
    suffixes = ["blend", "glb", "fbx", "obj", "ply", "stl"]
    assert run("source.off", *(f"{stem}.{suffix}" for suffix in suffixes)) == 0

    assert sorted(entry["target"].split(".")[-1] for entry in entries(tmp_path)) == sorted(suffixes)
    assert len({entry["files"]["map"] for entry in entries(tmp_path)}) == len(suffixes)
    for entry in entries(tmp_path):
        assert entry["confidence"] >= 0.5
        assert entry["seconds"] > 0
        if not entry["target"].endswith("stl"):  # It has no vertex numbers.
            assert map_error(tmp_path / "out" / entry["files"]["map"]) < scenes.GOOD_ERROR


def test_a_blend_gives_the_named_object_in_its_saved_pose(tmp_path):
    add_source("Hero")
    target = scenes.mesh_object("Scan", TARGET.rest, TARGET.faces)
    target.keyframe_insert("location", frame=1)
    target.location.x = 5
    target.keyframe_insert("location", frame=20)
    bpy.context.scene.frame_set(20)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "both.blend"), copy=True)
    named = "both.blend", "both.blend", "--source-object", "Hero"
    assert run(*named) == 1
    assert 'Give --target-object one of "Hero", "Scan"' in entries(tmp_path)[0]["error"]

    assert run(*named, "--target-object", "Scan", "--transfer", "all", out="other") == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "other/both/both.blend"))
    scan = bpy.context.object
    assert (scan.name, scan.location.x) == ("Scan", 5)
    assert scan.data.uv_layers.keys() == ["UV"]
    assert np.abs(weights(scan, "head") - (TARGET.rest[:, 1] < -0.8)).mean() < 0.02
    assert scenes.stored(scan).confidence >= 0.5


@pytest.mark.parametrize("suffix", ["obj", "ply", "glb"])
def test_other_result_formats(tmp_path, suffix):
    add_source("Hero")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "hero.blend"), copy=True)
    assert run("hero.blend", "target.off", "--transfer", "all", "--format", suffix) == 0
    bpy.ops.wm.read_homefile(use_empty=True)
    load = bpy.ops.import_scene.gltf if suffix == "glb" else getattr(bpy.ops.wm, f"{suffix}_import")
    load(filepath=f"out/target/target.{suffix}")
    (result,) = bpy.data.objects
    assert len(result.data.color_attributes) == 1
    assert len(result.data.uv_layers) == (suffix != "ply")
    if suffix != "glb":
        in_world = scenes.positions(result) @ np.array(result.matrix_world.to_3x3()).T
        assert np.allclose(in_world, TARGET.posed("trot"), atol=1e-4)


def test_an_obj_keeps_its_numbers_and_materials_and_landmarks_are_met(tmp_path):
    """Vertex 1 is unused, which Blender's own importer would drop."""
    lines = ["mtllib hero.mtl", "v 0 0 0", *(f"v {x} {y} {z}" for x, y, z in SOURCE.rest)]
    lines += ["usemtl Fur", *(f"f {a} {b} {c}" for a, b, c in SOURCE.faces + 2)]
    (tmp_path / "hero.obj").write_text("\n".join(lines))
    (tmp_path / "hero.mtl").write_text("newmtl Fur\nKd 1 0.5 0\n")
    nose = SOURCE.rest[:, 1].argmin(), TARGET.rest[:, 1].argmin()
    (tmp_path / "nose.csv").write_text(f"source;target\n{nose[0] + 2};{nose[1] + 1}", "utf-16")
    options = "--landmarks", "nose.csv", "--first-index", "1", "--transfer", "materials"
    assert run("hero.obj", "target.off", *options) == 0

    numbers = np.loadtxt("out/target/map.txt", dtype=int)
    assert numbers[nose[1]] == nose[0] + 2
    assert np.array_equal(numbers, Match.load("out/target/map.npz").nearest_vertex + 1)
    assert np.linalg.norm(SOURCE.rest[numbers - 2] - TARGET.rest, axis=1).mean() < 0.08
    assert entries(tmp_path)[0]["written"] == {"materials": ["Fur"]}


def test_bad_targets_do_not_stop_the_others(tmp_path):
    ply = "ply\nformat ascii 1.0\nelement vertex 2000000000\nproperty float x\nend_header\n0\n"
    bad = {
        "short.off": ("OFF\n900 1800 0\n0 0 0\n", "line 2: the header promises"),
        "huge.ply": (ply, "promises 2,000,000,000"),
        "text.stl": ("solid a\nfacet normal 0 0 1\nouter loop\n", "cut short"),
        "binary.stl": (" " * 80 + "\2\0\0\0" + " " * 60, "promises 2 triangles"),
        "points.obj": ("v 0 0 0\n", "no faces"),
        "notes.txt": ("", "not a known format"),
        **{f"junk.{end}": ("junk", "junk") for end in ("blend", "glb", "fbx", "stl", "ply")},
    }
    for name, (text, _) in bad.items():
        (tmp_path / name).write_text(text)
    assert run("source.off", *bad, "missing.obj", "target.off") == 1
    by_name = {
        entry["target"].replace("\\", "/").split("/")[-1]: entry for entry in entries(tmp_path)
    }
    assert by_name["target.off"]["status"] == "ok"
    assert "There is no file" in by_name["missing.obj"]["error"]
    for name, (_, message) in bad.items():
        assert by_name[name]["status"] == "failed"
        assert message in by_name[name]["error"]
    assert len(bpy.data.objects) == len(bpy.data.meshes) == 1


def test_a_bad_source_fails_at_once(tmp_path, capsys):
    assert run("missing.off", "target.off") == 1
    assert 'There is no file "missing.off"' in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_low_confidence_has_its_own_exit_code_also_when_skipped(tmp_path):
    bpy.ops.mesh.primitive_torus_add(major_segments=24, minor_segments=12)
    bpy.ops.wm.ply_export(filepath="ring.ply")
    for _ in range(2):
        assert run("source.off", "ring.ply", "--skip-existing") == 3
    (entry,) = entries(tmp_path)
    assert entry["status"] == "low_confidence"
    assert entry["warnings"]


def test_skip_existing_redoes_only_what_is_missing_or_out_of_date(tmp_path, capsys):
    def is_skipped(*options):
        assert run(
            "source.off", "target.off", "--method", "paper", "--skip-existing", *options
        ) in (0, 3)
        return "already done" in capsys.readouterr().out

    assert [is_skipped(), is_skipped()] == [False, True]
    (tmp_path / "out/target/map.txt").unlink()
    assert not is_skipped()
    write_off("target.off", TARGET.rest, TARGET.faces)
    assert not is_skipped()
    assert not is_skipped("--first-index", "1")


def test_inputs_are_never_overwritten(tmp_path, capsys):
    (tmp_path / "out/target").mkdir(parents=True)
    add_target("Body")
    bpy.ops.wm.obj_export(filepath="out/target/target.obj")
    original = (tmp_path / "out/target/target.obj").read_bytes()
    assert run("source.off", "out/target/target.obj", "--format", "obj") == 0
    assert (tmp_path / "out/target/target.obj").read_bytes() == original

    result = tmp_path / "out" / entries(tmp_path)[0]["files"]["mesh"]
    shutil.copy(result, "before.obj")
    assert run(str(result), "out/target/target.obj", "--format", "obj") == 1
    assert "is an input" in capsys.readouterr().err
    assert result.read_bytes() == (tmp_path / "before.obj").read_bytes()


def test_the_report_includes_what_another_process_finishes_while_it_is_written(
    tmp_path, monkeypatch
):
    out, write = tmp_path / "out", output_folder._write_json
    out.mkdir()
    first, second = (
        output_folder.claim_folder(out, tmp_path / part / "scan.obj", None) for part in "ab"
    )

    def write_after_the_other_process(path, content):
        write(second / "report.json", {"version": 1, "target": "b"})
        write(path, content)

    output_folder.write_entry(first, {"target": "a"})
    monkeypatch.setattr(output_folder, "_write_json", write_after_the_other_process)
    output_folder.write_report(out)
    assert [entry["target"] for entry in entries(tmp_path)] == ["a", "b"]
