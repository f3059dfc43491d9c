"""Install the extension into the bpy module, away from the user's own Blender settings."""

import atexit
import os
import shutil
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

from .extension import stage

PACKAGE = "bl_ext.user_default.lbo_match"


def install(archive: Path | None = None) -> None:
    """Install and enable a built zip, or else the sources as they are, which need SciPy at hand.

    Call this before anything imports bpy, which fixes the settings folder.
    """
    scratch = Path(tempfile.mkdtemp(prefix="lbo-match-blender-"))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    os.environ["BLENDER_USER_RESOURCES"] = str(scratch)
    import bpy

    if archive is None:
        archive = Path(shutil.make_archive(str(scratch / "sources"), "zip", stage(scratch)))
    bpy.ops.extensions.package_install_files(
        filepath=str(archive), repo="user_default", enable_on_install=True
    )
    if PACKAGE not in bpy.context.preferences.addons:
        raise RuntimeError(f"Blender could not enable {archive.name}")
    # The bpy module crashes or hangs at exit while an add-on's classes are registered.
    atexit.register(bpy.ops.preferences.addon_disable, module=PACKAGE)


def installed(module: str) -> Any:
    """A module of the installed extension, such as "core.demo.biped"."""
    return import_module(f"{PACKAGE}.{module}")
