"""The wheels that each platform's zip holds."""

from pathlib import Path
from typing import NamedTuple

from . import ROOT
from .environments import THREADPOOLCTL, default_blender


class Platform(NamedTuple):
    tag: str  # pip's name for it.
    scipy: dict[str, str]  # A version for each of Blender's Pythons.
    oldest_blender: str = ""  # If that is later than the manifest's.


# The newest release that imports on Blender 4.2's NumPy 1.24.
_USUAL = {"3.11": "1.15.3", "3.13": "1.15.3"}
PLATFORMS = {
    "linux-x64": Platform("manylinux2014_x86_64", _USUAL),
    "windows-x64": Platform("win_amd64", _USUAL),
    # Its wheels begin at 1.16, which needs the NumPy 1.26 of Blender 4.4.
    "windows-arm64": Platform("win_arm64", {"3.11": "1.16.3", "3.13": "1.16.3"}, "4.4.0"),
    # macOS 27 refuses the Fortran modules of 1.15 (scipy/scipy#25635), whose `__thread_bss` section
    # has a file offset. Those of 1.16 are built alike. 1.14 has no such section, and 1.17 has
    # rewritten these modules in C.
    "macos-arm64": Platform("macosx_12_0_arm64", {"3.11": "1.14.1", "3.13": "1.17.1"}),
    "macos-x64": Platform("macosx_11_0_x86_64", _USUAL),
}


def wheels_for(platform: Platform) -> list[Path]:
    """Downloaded on first use."""
    scipy = [(f"scipy=={version}", python) for python, version in platform.scipy.items()]
    return [_wheel(*each, platform.tag) for each in (*scipy, (THREADPOOLCTL, "3.11"))]


def _wheel(requirement: str, python: str, tag: str) -> Path:
    folder = ROOT / "build" / "wheels" / f"{requirement}-{tag}-{python}"
    if not any(folder.glob("*.whl")):
        default_blender().run(
            *("-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps"),
            *("--only-binary=:all:", "--platform", tag),
            *("--python-version", python, "--dest", folder, requirement),
        )
    return next(folder.glob("*.whl"))
