"""`pip install` gives the core alone."""

import shutil
import subprocess
import sys

from buildtools import ROOT


def modules(folder):
    return {path.relative_to(folder) for path in folder.rglob("*.py")}


def test_pip_installs_all_of_the_core_and_nothing_else(tmp_path):
    checkout, installed = tmp_path / "checkout", tmp_path / "installed"
    unwanted = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, checkout, ignore=unwanted)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
    subprocess.run([*pip, "--target", installed, checkout], check=True)

    assert modules(installed) == {"lbo_match" / path for path in modules(ROOT / "core")}
    script = "import sys, lbo_match; assert 'bpy' not in sys.modules; print(lbo_match.__file__)"
    found = subprocess.check_output([sys.executable, "-c", script], cwd=installed, text=True)
    assert found.strip() == str(installed / "lbo_match" / "__init__.py")
