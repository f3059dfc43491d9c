"""The core's borders: what it imports, and what it promises."""

import ast
import re
import runpy
import sys
from pathlib import Path

import lbo_match
from sample_shapes import errors, posed_mesh, rest_mesh


def test_the_core_imports_only_numpy_scipy_and_the_standard_library():
    imported = set()
    for path in Path(lbo_match.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names == {"numpy", "scipy"}
    assert not imported & {"pickle", "threading"}


def test_the_api_page_names_everything_public_and_its_examples_run(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in lbo_match.__all__ if f"`{name}" not in page] == []
    script = tmp_path / "examples.py"
    script.write_text("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)))
    monkeypatch.chdir(tmp_path)
    source, target = rest_mesh(), posed_mesh()
    given = {
        "source_vertices": source.vertices,
        "source_faces": source.faces,
        "target_vertices": target.vertices,
        "target_faces": target.faces,
    }
    names = runpy.run_path(str(script), given)
    assert errors(names["found"]).mean() < 0.8
    assert (lbo_match.Match.load("map.npz").triangle == names["found"].triangle).all()
