"""Runs the scenarios of in_window/ in one real Blender window, and reports each as a test."""

import ast
import json
import shutil
from pathlib import Path

import pytest

from tests.bvh_clips import bvh_text

SCRIPTS = Path(__file__).with_name("in_window")
SCENARIOS = [
    node.name
    for script in sorted(SCRIPTS.glob("*scenarios.py"), reverse=True)
    for node in ast.parse(script.read_text(encoding="utf-8")).body
    if isinstance(node, ast.FunctionDef)
]


@pytest.fixture(scope="module")
def session(real_blender, request):
    """Each chosen scenario's traceback or None, and all that Blender printed."""
    chosen = [
        item.callspec.params["scenario"]
        for item in request.session.items
        if item.originalname == "test_scenario"
    ]
    shutil.copytree(SCRIPTS, real_blender.folder / SCRIPTS.name)
    (real_blender.folder / "clips").mkdir()
    for name, frames in ("Glide", 61), ("Long Glide", 6001):
        (real_blender.folder / "clips" / f"{name}.bvh").write_text(bvh_text(frames))
    process = real_blender.run(
        "--enable-event-simulate", "--python", "in_window/main.py", "--", *chosen
    )
    output = process.stdout + process.stderr
    results = real_blender.folder / "results.json"
    assert process.returncode == 0 and results.exists(), output
    return json.loads(results.read_text(encoding="utf-8")), output


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_scenario(session, scenario):
    failure = session[0][scenario]
    assert failure is None, failure


def test_nothing_raised_while_drawing_or_handling_events(session):
    assert "Traceback" not in session[1], session[1]
