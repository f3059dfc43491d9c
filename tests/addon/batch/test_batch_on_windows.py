"""Batch runs where open files are locked, and where the shell leaves wildcards alone."""

import json
from pathlib import Path

import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main, output_folder

from .batch_files import SOURCE, TARGET, write_off


@pytest.fixture
def out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_off("source.off", SOURCE.rest, SOURCE.faces)
    write_off("target.off", TARGET.posed("trot"), TARGET.faces)
    return tmp_path / "out"


def run(*arguments):
    return main(["source.off", *arguments, "--out", "out"])


def entries(out):
    return json.loads((out / "report.json").read_bytes())["targets"]


def test_reports_that_are_being_read_or_replaced_are_waited_for(out, lock):
    own = out / "target/report.json"
    denied = [lock(out / "report.json", 3), lock(own, 3, ["unlink"]), lock(out / "target", 3)]
    assert run("t*.off") == 0
    denied.append(lock(own, 3, ["open"]))
    output_folder.write_report(out)
    assert list(map(len, denied)) == [3] * 4
    assert [entry["status"] for entry in entries(out)] == ["ok"]


def test_a_report_that_stays_open_does_not_fail_the_run(out, lock, capsys):
    lock(out / "report.json")
    assert run("target.off") == 0
    assert "report.json is out of date" in capsys.readouterr().err
    assert [each.name for each in out.iterdir()] == ["target"]
    assert output_folder.read_entry(out / "target")["status"] == "ok"


def test_a_pattern_without_files_fails_in_a_folder_that_windows_allows(out):
    assert run("scan?*.obj", "odd .obj") == 1
    assert sorted(each.name for each in out.iterdir()) == ["odd_", "report.json", "scan__"]
    assert entries(out)[1]["error"] == 'There is no file that matches "scan?*.obj"'


def test_what_an_obj_lacks_reaches_the_report(out):
    lines = [f"v {x} {y} {z}" for x, y, z in TARGET.posed("trot")]
    lines += [f"f {a} {b} {c}" for a, b, c in TARGET.faces + 1]
    Path("scan.obj").write_text("\n".join([*lines, "f 1 2"]))
    Path("list.txt").write_text("scan.obj")
    assert run("--target-list", "list.txt") == 0
    (warning,) = entries(out)[0]["warnings"]
    assert warning.startswith('"scan.obj" has faces that')
