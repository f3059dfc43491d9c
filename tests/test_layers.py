"""What each package may import."""

import ast
import re
import subprocess
import sys
from collections import Counter

from buildtools import ROOT
from buildtools.extension import stage

LINT_IMPORTS = "from importlinter.cli import lint_imports_command; lint_imports_command()"


def lint_imports(staged):
    """The add-on reaches the core by a relative import, which resolves only as they are staged."""
    options = "--config", ROOT / ".importlinter", "--no-cache"
    command = [sys.executable, "-X", "utf8", "-c", LINT_IMPORTS, *options]
    return subprocess.run(command, cwd=staged.parent, capture_output=True, encoding="utf-8")


def test_folders_import_only_from_the_layers_below(tmp_path):
    outcome = lint_imports(stage(tmp_path))
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr


def test_an_upward_import_inside_a_function_is_caught(tmp_path):
    staged = stage(tmp_path)
    (staged / "core/paper/late.py").write_text("def late():\n    from ..shape import preparation\n")
    outcome = lint_imports(staged)
    assert outcome.returncode == 1
    assert "lbo_match.core.paper.late" in outcome.stdout


def test_each_module_has_a_name_of_its_own():
    paths = [*(ROOT / "core").rglob("*.py"), *(ROOT / "lbo_match_addon").rglob("*.py")]
    names = Counter(path.name for path in paths if path.name != "__init__.py")
    assert [name for name, count in names.items() if count > 1] == []


def test_the_core_imports_only_its_declared_dependencies_and_the_standard_library():
    imported, threaded = set(), []
    for path in (ROOT / "core").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        threaded += [path.name] if re.search("(from|import) threading", text) else []
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                imported.update(alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names == {"numpy", "scipy", "threadpoolctl"}
    assert "pickle" not in imported
    assert threaded == ["parallel.py"]  # Which the add-on switches off in Blender's own process.


def test_what_may_run_in_threads_takes_turns_at_numpy_s_own_lapack():
    never_threaded = {"animation", "autorig", "demo", "rigging", "transfer", "small_matrices.py"}
    paths = [*(ROOT / "core").rglob("*.py"), *(ROOT / "lbo_match_addon" / "solver").glob("*.py")]
    used = {
        name
        for path in paths
        if path.relative_to(ROOT).parts[1] not in never_threaded
        for name in re.findall(r"np\.(linalg\.\w+|polyfit|roots)", path.read_text(encoding="utf-8"))
    }
    assert used <= {"linalg.norm", "linalg.LinAlgError"}
