"""The benchmark's scorer, on a set made from the creature."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from sample_shapes import SOURCE, TARGET, posed_mesh, rest_mesh, sheet
from scipy.spatial import KDTree

from benchmarks import score
from benchmarks.measures import eigenfunctions_right, folded_share, summarize


def test_the_command_tells_a_right_map_from_a_wrong_one(tmp_path, capsys):
    for name, mesh, spec in ("a", rest_mesh(), SOURCE), ("b", posed_mesh(), TARGET):
        lines = [f"OFF\n{len(mesh.vertices)} {len(mesh.faces)} 0"]
        lines += [" ".join(map(str, row)) for row in mesh.vertices.tolist()]
        lines += ["3 " + " ".join(map(str, row)) for row in mesh.faces.tolist()]
        (tmp_path / f"{name}.off").write_text("\n".join(lines))
        truth = KDTree(rest_mesh(spec).vertices).query(rest_mesh().vertices)[1]
        np.savetxt(tmp_path / f"{name}.vts", truth + 1, fmt="%d")
    (tmp_path / "poses.pairs").write_text("a b\n")
    score.main(["poses", "--data", str(tmp_path), "--method", "match", "nearest"])
    ours, nearest = (
        json.loads(line.split(" ", 3)[3]) for line in capsys.readouterr().out.splitlines()
    )
    assert ours["mean"] < 1.2
    assert (ours["failed"], ours["eigenfunctions_right"], nearest["failed"]) == (0, 1, 1)


def test_failures_are_counted_by_confidence():
    outcomes = [(1, 0.9), (1, 0.4), (1, 0.1), (30, 0.5), (30, 0.2)]
    summary = summarize(
        [{"error": e, "confidence": c, "seconds": 1, "folded": 0} for e, c in outcomes]
    )
    assert (summary["failed"], summary["silent_failures"], summary["false_alarms"]) == (
        0.4,
        0.2,
        0.4,
    )


def test_a_wrong_sign_is_not_right():
    functions, points = np.random.default_rng(0).normal(size=(50, 2)), np.arange(50)
    found = SimpleNamespace(source_functions=functions, target_functions=functions * [1, -1])
    assert not eigenfunctions_right(found, points, points)


def test_a_sheet_folded_in_half_is_half_folded():
    square = sheet(5).vertices, sheet(5).faces
    fold = SimpleNamespace(triangle=np.zeros(25, int), transfer=lambda v: np.abs(v - [0.5, 0, 0]))
    assert folded_share(fold, square, square) == pytest.approx(0.5)
