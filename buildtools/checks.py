"""The linters, the test suites and the demo, which run side by side."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Collection
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from . import ROOT, environments, extension
from .environments import Environment
from .stubs import write_stubs

Suite = tuple[Environment, list[str]]

TYPING = ROOT / "build" / "typing"
WITH_BLENDER, IN_WINDOW = ["tests/addon"], ["tests/gui"]
WITHOUT_BLENDER = ["tests", *(f"--ignore={folder}" for folder in WITH_BLENDER + IN_WINDOW)]
# Many whole matches each. One core environment is enough, with a process for each group.
SLOWEST = (
    ["tests/core/scans", "tests/core/test_unlike_characters.py", "tests/core/animation"],
    [
        "tests/core/search/test_calibration.py",
        "tests/core/judging/test_confidence.py",
        "tests/core/regions",
        "tests/core/autorig",
    ],
)
QUICK = [*WITHOUT_BLENDER, *(f"--ignore={path}" for group in SLOWEST for path in group)]
# Every operator, hundreds of times. The others leave it to the Blender that runs little else.
ROLLBACK = "tests/addon/test_rollback.py"
PARTS = ("lint", "test", "demo")
MOST_JOBS = 12


def run(parts: Collection[str], *, every_version: bool = False) -> None:
    """Start all jobs at once."""
    jobs: dict[str, Future[bool]] = {}
    with ThreadPoolExecutor(MOST_JOBS) as pool:
        if "lint" in parts:
            jobs["lint"] = pool.submit(_lint)
        if "test" in parts or "demo" in parts:
            archive = pool.submit(extension.build, extension.this_platform())
        if "demo" in parts:
            jobs["demo"] = pool.submit(_demo, archive)
        for environment, arguments in _suites(every_version) if "test" in parts else []:
            jobs[f"{environment.name} {arguments[0]}"] = pool.submit(
                _test, environment, arguments, archive
            )
        if "test" in parts:
            jobs["window"] = pool.submit(_test_in_window, archive)
        print(f"Running {', '.join(jobs)}", flush=True)
    if failed := [name for name, job in jobs.items() if not job.result()]:
        sys.exit(f"Failed: {', '.join(failed)}.")


def _lint() -> bool:
    linters = environments.linters()
    shutil.rmtree(TYPING, ignore_errors=True)
    write_stubs(linters.python().parents[1], TYPING / "stubs")
    commands = [
        ["ruff", "check"],
        ["ruff", "format", "--check"],
        # mypy follows the add-on's `from ..core import` only in the staged layout.
        ["mypy", str(extension.stage(TYPING / "staged")), "build.py", "buildtools"],
    ]
    return all(linters.passes(*command) for command in commands)


def _test_in_window(archive: Future[Path]) -> bool:
    real_blender = os.environ.get("LBO_MATCH_BLENDER")
    is_ready = not real_blender or _starts(real_blender)
    return is_ready and _test(environments.default_blender(), IN_WINDOW, archive)


def _starts(blender: str) -> bool:
    """Its first start may install it."""
    command: list[str | Path] = [Path(shutil.which(blender) or blender).absolute(), "--version"]
    with tempfile.TemporaryDirectory() as folder:
        started = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    print(f"\n=== real Blender ===\n{started.stderr if started.returncode else started.stdout}")
    return started.returncode == 0


def _demo(archive: Future[Path]) -> bool:
    blender = environments.default_blender()
    return blender.passes("buildtools.demo", archive.result(), extension.DIST)


def _test(environment: Environment, arguments: list[str], archive: Future[Path]) -> bool:
    """The add-on is tested as the zip that users install."""
    environment.python()  # Sets it up while the zip is being built.
    variables = {"OPENBLAS_NUM_THREADS": "1"}
    if arguments[0].startswith((*WITH_BLENDER, *IN_WINDOW)):
        variables["LBO_MATCH_ZIP"] = str(archive.result())
    command = "pytest", "-q", "-p", "no:cacheprovider", *arguments
    # The window's tests race with its timers, so all else gives way to them.
    return environment.passes(*command, variables=variables, gives_way=arguments != IN_WINDOW)


def _suites(every_version: bool) -> list[Suite]:
    blender = environments.default_blender()
    core = environments.first_available(environments.CORE_OLDEST, environments.CORE_NEWEST)
    suites = [(blender, WITH_BLENDER), (core, QUICK), *((core, group) for group in SLOWEST)]
    but_rollback = [*WITH_BLENDER, f"--ignore={ROLLBACK}"]
    if every_version and environments.BLENDER_4_2.is_available:
        # The oldest and newest Blender run the rest, so the one between them needs only a check.
        suites[0] = (blender, ["tests/addon/test_extension.py", ROLLBACK])
    others = [
        (environments.BLENDER_4_2, but_rollback),
        (environments.BLENDER_5_2, but_rollback),
        (environments.CORE_NEWEST, QUICK),
    ]
    for environment, arguments in others if every_version else []:
        if not environment.is_available:
            print(f"Skipping {environment.name}: Python {environment.python_version} not found.")
        elif environment not in (blender, core):
            suites.append((environment, arguments))
    return suites
