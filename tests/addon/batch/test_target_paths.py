"""Wildcards and lists of targets."""

from pathlib import Path

import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main, output_folder
from bl_ext.user_default.lbo_match.lbo_match_addon.batch.arguments import parse

FILES = ["hero.obj", "scans/a.obj", "scans/a 2.obj", "scans/é.ply", "scans/day [1]/#3.obj"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scans/day [1]").mkdir(parents=True)
    for name in FILES:
        Path(name).touch()


def targets(*words):
    return [path.as_posix() for path in parse(["hero.obj", *words, "--out", "out"]).targets]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("scans/*", FILES[1:4]),
        ("scans/?.obj", FILES[1:2]),
        ("scans/**/*.obj", [*FILES[1:3], FILES[4]]),
        ("scans/day [1]/*.obj", FILES[4:]),
        ("scans/*.stl", ["scans/*.stl"]),
    ],
)
def test_wildcards(pattern, expected):
    assert targets(pattern) == expected


def test_wildcards_pass_over_the_results_of_an_earlier_run():
    Path("out").mkdir()
    (output_folder.claim_folder(Path("out"), Path(FILES[3]), None) / "é.ply").touch()
    assert targets("**/*.ply") == [FILES[3]]


def test_landmark_files_pair_up_with_the_targets_of_their_names():
    for name in "a 2.csv", "a.csv":
        Path(name).touch()
    given = parse(["h*.obj", "scans/*.obj", "--landmarks", "*.csv", "--out", "out"])
    assert given.source == Path("hero.obj")
    assert [path.stem for path in (*given.targets, *given.landmarks)] == ["a", "a 2"] * 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_list_as_windows_writes_it(encoding):
    lines = ["# Monday", "é.ply ", "", '"a 2.obj"', "day [1]\\#3.obj", "scans/?.obj", "lost.obj"]
    Path("scans/list.txt").write_text("\n".join(lines), encoding, newline="\r\n")
    expected = [FILES[3], FILES[2], FILES[4], FILES[1], "scans/lost.obj"]
    assert targets("--target-list", "scans/list.txt") == expected
    assert targets("--target-list=scans/list.txt", "first.obj") == ["first.obj", *expected]


def test_a_listed_file_may_start_with_a_hash():
    Path("scans/day [1]/list.txt").write_text("#3.obj\n#4.obj")
    assert targets("--target-list", "scans/day [1]/list.txt") == FILES[4:]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot read the target list"),
        (b"# none yet\n", "there is no target"),
        ("hero.obj\nscans/é.ply".encode("cp850"), 'line 2: "scans/\ufffd.ply" is not Unicode'),
    ],
)
def test_a_bad_list_is_a_usage_error(capsys, content, message):
    if content:
        Path("list.txt").write_bytes(content)
    assert main(["hero.obj", "--target-list", "list.txt", "--out", "out"]) == 2
    assert message in capsys.readouterr().err


def test_without_a_list_a_target_is_required(capsys):
    assert main(["hero.obj", "--out", "out"]) == 2
    assert "required: TARGET" in capsys.readouterr().err
