"""Fixtures for every suite. With NumPy 1.x, they all run with the integers of Windows."""

import io
import math
import os
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from tests import windows_integers

if np.__version__.startswith("1."):
    windows_integers.install()


@pytest.fixture
def lock(monkeypatch):
    """`lock(path, attempts)` has the system deny that many uses of a file, as Windows does while
    another process has it. `uses` names the functions that are denied. Waiting takes no time.
    """

    def lock_file(path, attempts=math.inf, uses=("replace", "rename", "unlink")):
        denied = []

        def guarded(function):
            def use(*arguments, **options):
                paths = [Path(each) for each in arguments if isinstance(each, str | Path)]
                # shutil.rmtree gives bare names.
                is_locked = Path(path) in paths or (
                    "dir_fd" in options and Path(path.name) in paths
                )
                if is_locked and len(denied) < attempts:
                    denied.append(function.__name__)
                    raise PermissionError(13, "Access is denied", str(path))
                return function(*arguments, **options)

            return use

        for name in uses:
            module = io if name == "open" else os
            monkeypatch.setattr(module, name, guarded(getattr(module, name)))
        monkeypatch.setattr(time, "sleep", lambda seconds: None)
        return denied

    return lock_file


@pytest.fixture(scope="session")
def blender_binary():
    """The command in LBO_MATCH_BLENDER, which starts a real Blender.

    It may be a wrapper that sees only the current folder and drops the environment, so put all
    that Blender needs in one folder and run it there.
    """
    command = os.environ.get("LBO_MATCH_BLENDER")
    if not command:
        pytest.skip("set LBO_MATCH_BLENDER to a Blender binary to run this")
    found = shutil.which(command)
    assert found, f"LBO_MATCH_BLENDER names no program: {command}"
    return str(Path(found).absolute())


@pytest.fixture(scope="session")
def extension_zip():
    """The zip that users install, with SciPy in it."""
    from buildtools import extension

    return Path(os.environ.get("LBO_MATCH_ZIP") or extension.build(extension.this_platform()))


@pytest.fixture(scope="session")
def real_blender(blender_binary, extension_zip, tmp_path_factory):
    """A real Blender with the extension installed and enabled, in a folder of its own."""
    blender = RealBlender(blender_binary, tmp_path_factory.mktemp("blender"))
    blender.install(extension_zip)
    return blender


@dataclass
class RealBlender:
    binary: str
    folder: Path

    def install(self, archive):
        shutil.copy(archive, self.folder)
        done = self.run("-c", "extension", "install-file", "-r", "user_default", "-e", archive.name)
        assert done.returncode == 0, done.stdout + done.stderr

    def run(self, *arguments, timeout=600):
        """Run Blender in `folder`, which must hold every file that it reads or writes."""
        settings = self.folder / "settings"
        settings.mkdir(exist_ok=True)
        return subprocess.run(
            [self.binary, *map(str, arguments)],
            cwd=self.folder,
            env={**os.environ, "BLENDER_USER_RESOURCES": str(settings)},
            capture_output=True,
            text=True,
            errors="replace",
            timeout=timeout,
        )
