"""Stage the extension's files and pack them, with SciPy, into a zip that Blender accepts."""

import json
import platform
import re
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path
from threading import Lock

from . import ROOT
from .environments import default_blender
from .wheels import PLATFORMS, wheels_for

DIST = ROOT / "dist"
MANIFEST = "blender_manifest.toml"
PLACEHOLDER = "# build.py adds `platforms` and `wheels` here.\n"

# Blender wants this file beside the manifest. In the checkout it would confuse pytest and mypy.
ENTRY_POINT = """from .lbo_match_addon import register, unregister

__all__ = ["register", "unregister"]
"""

_making_template = Lock()


def this_platform() -> str:
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    machine = platform.machine().lower()
    name = f"{system}-{'x64' if machine in ('x86_64', 'amd64') else machine}"
    if name not in PLATFORMS:
        sys.exit(f"There is no build for {name}. Use --all for {', '.join(PLATFORMS)}.")
    return name


def stage(folder: Path) -> Path:
    """Lay out the extension, without wheels, as `folder`/lbo_match."""
    staged = folder / "lbo_match"
    for package in ("core", "lbo_match_addon"):
        shutil.copytree(
            ROOT / package, staged / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in (MANIFEST, "LICENSE", "CREDITS.md"):
        shutil.copy(ROOT / name, staged)
    with _making_template:  # The linter and the build stage side by side.
        shutil.copy(_face_template(), staged)
    (staged / "__init__.py").write_text(ENTRY_POINT, encoding="utf-8")
    return staged


def build(platform_name: str) -> Path:
    """Write the zip for one platform to dist/, and have Blender validate it."""
    version = tomllib.loads((ROOT / MANIFEST).read_text(encoding="utf-8"))["version"]
    archive = DIST / f"lbo_match-{version}-{platform_name.replace('-', '_')}.zip"
    DIST.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        staged = stage(Path(folder))
        _bundle(staged, platform_name)
        _extension_tool("build", "--source-dir", staged, "--output-filepath", archive)
    _extension_tool("validate", archive)
    return archive


def _face_template() -> Path:
    """Made again whenever the scripts that make it have changed."""
    path = ROOT / "build" / "face_template.npz"
    scripts = [ROOT / "buildtools" / f"{name}.py" for name in ("face_template", "makehuman")]
    if not path.exists() or path.stat().st_mtime < max(each.stat().st_mtime for each in scripts):
        path.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            default_blender().run("-m", "buildtools.face_template", Path(folder, path.name))
            Path(folder, path.name).replace(path)
    return path


def _bundle(staged: Path, platform_name: str) -> None:
    wheels = wheels_for(PLATFORMS[platform_name])
    (staged / "wheels").mkdir()
    for wheel in wheels:
        shutil.copy(wheel, staged / "wheels")
    paths = [f"./wheels/{wheel.name}" for wheel in wheels]
    entries = f"platforms = {json.dumps([platform_name])}\nwheels = {json.dumps(paths)}\n"
    manifest = (staged / MANIFEST).read_text(encoding="utf-8")
    if oldest := PLATFORMS[platform_name].oldest_blender:
        manifest = re.sub(r'(?<=blender_version_min = ")[^"]*', oldest, manifest)
    (staged / MANIFEST).write_text(manifest.replace(PLACEHOLDER, entries), encoding="utf-8")


def _extension_tool(*arguments: str | Path) -> None:
    """Run what `blender -c extension` runs; it is a plain script inside the bpy module."""
    blender = default_blender()
    tool = next(blender.python().parents[1].rglob("bl_pkg/cli/blender_ext.py"))
    blender.run(tool, *arguments)
