"""The pinned virtual environments, each created under .venvs/ on first use."""

import os
import shutil
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from threading import Lock

from . import ROOT

# Blender can hang at exit when an add-on leaves something registered.
TIMEOUT_SECONDS = 2400

_setting_up: defaultdict[Path, Lock] = defaultdict(Lock)  # By the folder that is written to.


@cache
def find_python(version: str) -> str | None:
    """A working interpreter of this minor version: the running one, on PATH, or in pyenv."""
    if version == f"{sys.version_info.major}.{sys.version_info.minor}":
        return sys.executable
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [
        shutil.which(f"python{version}"),
        *map(str, pyenv.glob(f"versions/{version}.*/bin/python")),
    ]
    for python in filter(None, candidates):
        if subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode == 0:
            return python
    return None


@dataclass(frozen=True)
class Environment:
    name: str
    python_version: str
    requirements: tuple[str, ...]

    @property
    def is_available(self) -> bool:
        return find_python(self.python_version) is not None

    def python(self) -> Path:
        """The environment's interpreter, after setting it up if need be."""
        folder = ROOT / ".venvs" / self.name
        python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        with _setting_up[folder]:
            self._set_up(folder, python)
        return python

    def run(self, *arguments: str | Path) -> None:
        subprocess.run([self.python(), *arguments], cwd=ROOT, check=True, timeout=TIMEOUT_SECONDS)

    def passes(
        self,
        module: str,
        *arguments: str | Path,
        variables: dict[str, str] | None = None,
        gives_way: bool = True,
    ) -> bool:
        """Run a module. Its output is printed in one piece, since others run at the same time."""
        niceness = ["nice", "-n", "19"] if gives_way and shutil.which("nice") else []
        process = subprocess.run(
            [*niceness, self.python(), "-m", module, *arguments],
            cwd=ROOT,
            env=os.environ | (variables or {}),
            creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) * gives_way,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=TIMEOUT_SECONDS,
        )
        print(f"\n=== {self.name}: {module} ===\n{process.stdout}", end="", flush=True)
        return process.returncode == 0

    def _set_up(self, folder: Path, python: Path) -> None:
        stamp = folder / "installed.txt"
        wanted = "\n".join([str(ROOT), *self.requirements])
        if stamp.exists() and stamp.read_text(encoding="utf-8") == wanted:
            return

        base = find_python(self.python_version)
        if base is None:
            sys.exit(f"The {self.name} environment needs Python {self.python_version}.")
        print(f"Setting up {folder.relative_to(ROOT)}", flush=True)
        install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([base, "-m", "venv", "--clear", folder], check=True)
        subprocess.run([*install, *self.requirements], check=True)
        with _setting_up[ROOT]:  # setuptools writes its metadata into the checkout.
            subprocess.run([*install, "--no-deps", "--editable", ROOT], check=True)
        stamp.write_text(wanted, encoding="utf-8")


PYTEST = ("pytest==9.2.0", "hypothesis==6.177.1")
THREADPOOLCTL = "threadpoolctl==3.8.0"
CORE_TOOLS = (*PYTEST, THREADPOOLCTL, "import-linter==2.18")

# Like a real Blender, these have its NumPy and no SciPy.
BLENDER_4_2 = Environment("blender-4.2", "3.11", ("bpy==4.2.23", "numpy==1.24.3", *PYTEST))
BLENDER_4_5 = Environment("blender-4.5", "3.11", ("bpy==4.5.18", "numpy==1.26.4", *PYTEST))
BLENDER_5_2 = Environment("blender-5.2", "3.13", ("bpy==5.2.4", "numpy==2.3.5", *PYTEST))

# Extensions share one site-packages, so another extension's newer SciPy can replace ours.
CORE_OLDEST = Environment("core-oldest", "3.11", ("numpy==1.24.3", "scipy==1.14.1", *CORE_TOOLS))
CORE_NEWEST = Environment("core-newest", "3.13", ("numpy==2.5.5", "scipy==1.18.1", *CORE_TOOLS))

LINT_TOOLS = ("ruff==0.17.8", "mypy==2.5.0", "fake-bpy-module-4.5==20260730", "numpy==2.3.5")


def first_available(*environments: Environment) -> Environment:
    for environment in environments:
        if environment.is_available:
            return environment
    sys.exit("Blender's Python module needs Python 3.11 or 3.13, and neither was found.")


def default_blender() -> Environment:
    return first_available(BLENDER_4_5, BLENDER_5_2)


def linters() -> Environment:
    return first_available(*(Environment("lint", each, LINT_TOOLS) for each in ("3.11", "3.13")))
