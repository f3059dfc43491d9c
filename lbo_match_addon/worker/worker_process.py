"""Blender's side: start a worker, watch it, and clean up after it."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from ...core import Match
from ...core.files.locks import scratch_folder, when_unlocked
from ..solver.match_job import MatchJob
from ..user_error import UserError
from .job_folder import JobFolder

WINDOWS_CRASHES = 0xC0000000  # Exit codes from here up stand for what are signals elsewhere.


class Worker:
    """A running job. `close` must be called, however it ends."""

    def __init__(self, job: MatchJob) -> None:
        self.job = job
        try:
            with ExitStack() as cleanup:
                self.folder = JobFolder(cleanup.enter_context(scratch_folder("lbo-match-job-")))
                self.process = cleanup.enter_context(_launch(self.folder))
                cleanup.callback(self.process.kill)
                # The worker loads SciPy meanwhile, and starts when its input is closed.
                self.folder.write_job(job)
                self.folder.write_shapes(job)
                self.process.stdin.close()
                self._cleanup = cleanup.pop_all()
        except OSError as error:
            raise UserError(f"Cannot start the worker process: {error}") from error

    @property
    def is_done(self) -> bool:
        return self.process.poll() is not None

    def progress(self) -> tuple[str, float]:
        """The stage, and the fraction of the job that is done."""
        try:
            *_, line, _unfinished = self.folder.progress.read_text(encoding="utf-8").split("\n")
        except (OSError, ValueError):
            return "Starting", 0.0
        stage, fraction = json.loads(line)
        return stage, fraction

    def matches(self) -> list[Match]:
        """The result of a worker that is done, or a UserError."""
        try:
            return when_unlocked(self._read_result)
        except OSError as error:
            raise UserError(f"Cannot read the worker's result: {error}. Match again") from error

    def close(self) -> None:
        """Kill the process, wait for it, and delete its folder."""
        self._cleanup.close()

    def _read_result(self) -> list[Match]:
        if self.process.returncode != 0:
            raise UserError(self._describe_failure())
        self.folder.read_shapes(self.job)
        if self.folder.refusal.exists():
            raise UserError(self.folder.refusal.read_text(encoding="utf-8"))
        return self.folder.read_matches(self.job)

    def _describe_failure(self) -> str:
        log = self.folder.log.read_text(encoding="utf-8", errors="replace").strip()
        if not 0 <= self.process.returncode < WINDOWS_CRASHES or not log:
            return "The worker process was stopped, perhaps for lack of memory. Match again"
        print(log, file=sys.stderr)
        return f"The worker process failed (details are in the console): {log.splitlines()[-1]}"


def _launch(folder: JobFolder) -> subprocess.Popen[bytes]:
    script = Path(__file__).with_name("launch.py")
    # With Blender's search path the worker finds the same NumPy and the bundled SciPy.
    search_path = os.pathsep.join(filter(None, sys.path))
    # Blender ignores variables such as PYTHONHOME, which are meant for another Python.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    with folder.log.open("wb") as log:
        return subprocess.Popen(
            [sys.executable, "-s", "-B", "-P", script, folder.path],
            env={**inherited, "PYTHONPATH": search_path, "PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
