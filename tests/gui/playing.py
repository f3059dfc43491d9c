"""Playing the scenarios of in_window/ in a real Blender."""

import ast
import json
import shutil
from pathlib import Path

from buildtools import ROOT
from tests.bvh_clips import bvh_text

SCRIPTS = Path(__file__).with_name("in_window")
SCENARIOS = [
    node.name
    for script in sorted(SCRIPTS.glob("*scenarios.py"), reverse=True)
    for node in ast.parse(script.read_text(encoding="utf-8")).body
    if isinstance(node, ast.FunctionDef)
]


def play(blender, scenarios):
    """Each one's traceback or None, and all that Blender printed."""
    shutil.copytree(SCRIPTS, blender.folder / SCRIPTS.name)
    shutil.copytree(ROOT / "docs" / "tutorials", blender.folder / "tutorials")
    (blender.folder / "exported").mkdir()
    for folder in "clips", "long_clips":
        (blender.folder / folder).mkdir()
        (blender.folder / folder / "Glide.bvh").write_text(bvh_text(61))
    (blender.folder / "long_clips" / "Long Glide.bvh").write_text(bvh_text(6001))
    script = "--enable-event-simulate", "--python", "in_window/main.py"
    process = blender.run(*script, "--", *scenarios, timeout=1200)
    output = process.stdout + process.stderr
    results = blender.folder / "results.json"
    assert process.returncode == 0 and results.exists(), output
    return json.loads(results.read_text(encoding="utf-8")), output
