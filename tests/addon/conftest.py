"""Installs the extension into the real bpy, and gives each test an empty file.

With LBO_MATCH_ZIP set, as build.py does, that zip is installed. Without it the sources are, which
takes a second but needs SciPy in the environment. Either way tests import the installed modules:

    from bl_ext.user_default.lbo_match.lbo_match_addon.matching import match_objects
"""

import os
from pathlib import Path

import pytest

from buildtools.install import install

install(Path(os.environ["LBO_MATCH_ZIP"]) if "LBO_MATCH_ZIP" in os.environ else None)


@pytest.fixture(autouse=True)
def empty_file():
    import bpy

    # read_factory_settings would disable the extension and delete its wheels.
    bpy.ops.wm.read_homefile(use_empty=True)
