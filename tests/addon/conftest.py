"""Installs the extension into the real bpy, and gives each test an empty file.

With LBO_MATCH_ZIP set, as build.py does, that zip is installed. Without it the sources are, which
takes a second but needs SciPy in the environment. Either way tests import the installed modules:

    from bl_ext.user_default.lbo_match.lbo_match_addon.actions.match_objects import match_objects
"""

import atexit
import os
import sys
import tempfile
from pathlib import Path

import pytest

from buildtools.install import install

exit_status = None


def pytest_sessionfinish(exitstatus):
    global exit_status
    exit_status = int(exitstatus)


@atexit.register  # Before `install` registers its own clean-up, so that this runs after it.
def skip_teardown():
    """bpy 4.5 hangs at exit unless Python frees it, which a long test run does not ensure."""
    if exit_status is not None:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(exit_status)


install(Path(os.environ["LBO_MATCH_ZIP"]) if "LBO_MATCH_ZIP" in os.environ else None)


@pytest.fixture(autouse=True, scope="session")
def each_pair_is_solved_once():
    from .solved_once import remember_results

    remember_results()


@pytest.fixture(autouse=True)
def empty_file():
    import bpy

    # read_factory_settings would disable the extension and delete its wheels.
    bpy.ops.wm.read_homefile(use_empty=True)


@pytest.fixture
def lock_scratch_file(lock, monkeypatch, tmp_path):
    """A file of that name in the next temporary folder cannot be deleted."""

    def lock_file(name):
        (folder := tmp_path / "scratch").mkdir()
        monkeypatch.setattr(tempfile, "mkdtemp", lambda *_, **__: str(folder))
        return lock(folder / name, uses=["unlink"])

    return lock_file


@pytest.fixture
def pair(empty_file):
    """The objects "Source" and "Target", not yet matched."""
    from .scenes import add_pair

    return add_pair()


@pytest.fixture(scope="session")
def matched_file(tmp_path_factory):
    import bpy

    from .scenes import add_pair, match

    bpy.ops.wm.read_homefile(use_empty=True)
    add_pair()
    match()
    path = tmp_path_factory.mktemp("matched") / "matched.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    return path


@pytest.fixture
def matched(matched_file, empty_file):
    """The same objects, from a file in which they are matched."""
    import bpy

    bpy.ops.wm.open_mainfile(filepath=str(matched_file))
    return bpy.data.objects["Source"], bpy.data.objects["Target"]
