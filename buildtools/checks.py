"""The test suites and the linters."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import ROOT, environments, extension
from .environments import Environment
from .stubs import write_stubs

Suite = tuple[Environment, list[str]]

TYPING = ROOT / "build" / "typing"
WITH_BLENDER = ["tests/addon", "tests/gui"]
WITHOUT_BLENDER = ["tests", *(f"--ignore={folder}" for folder in WITH_BLENDER)]


def lint() -> None:
    linters = environments.linters()
    linters.run("-m", "ruff", "check")
    linters.run("-m", "ruff", "format", "--check")
    shutil.rmtree(TYPING, ignore_errors=True)
    write_stubs(linters.python().parents[1], TYPING / "stubs")
    # mypy follows the add-on's `from ..core import` only in the staged layout.
    linters.run("-m", "mypy", extension.stage(TYPING / "staged"), "build.py", "buildtools")


def test(*, every_version: bool) -> None:
    """Run the suites side by side, the add-on's against the zip that users install."""
    archive = extension.build(extension.this_platform())
    suites = _suites(every_version)
    print(f"Testing in {', '.join(environment.name for environment, _ in suites)}", flush=True)
    # One more than there are cores, or the last suite would run alone.
    with ThreadPoolExecutor((os.cpu_count() or 1) + 1) as pool:
        passed = list(pool.map(lambda suite: _run_suite(suite, archive), suites))
    failed = [suite[0].name for suite, ok in zip(suites, passed, strict=True) if not ok]
    if failed:
        sys.exit(f"Tests failed in {', '.join(failed)}.")


def _suites(every_version: bool) -> list[Suite]:
    blender = environments.default_blender()
    core = environments.first_available(environments.CORE_OLDEST, environments.CORE_NEWEST)
    suites = [(blender, WITH_BLENDER), (core, WITHOUT_BLENDER)]
    if every_version and environments.BLENDER_4_2.is_available:
        # The oldest and newest Blender run everything, so the one between them needs only a check.
        suites[0] = (blender, ["tests/addon/test_extension.py", "tests/gui"])
    others = [
        (environments.BLENDER_4_2, ["tests/addon"]),
        (environments.BLENDER_5_2, ["tests/addon"]),
        (environments.CORE_NEWEST, WITHOUT_BLENDER),
    ]
    for environment, arguments in others if every_version else []:
        if not environment.is_available:
            print(f"Skipping {environment.name}: Python {environment.python_version} not found.")
        elif environment not in (blender, core):
            suites.append((environment, arguments))
    return suites


def _run_suite(suite: Suite, archive: Path) -> bool:
    environment, arguments = suite
    process = subprocess.run(
        [environment.python(), "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments],
        cwd=ROOT,
        env={**os.environ, "LBO_MATCH_ZIP": str(archive), "OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        timeout=environments.TIMEOUT_SECONDS,
    )
    print(f"\n=== {environment.name} ===\n{process.stdout}", flush=True)
    return process.returncode == 0
