"""Blender's side: start a worker, watch it, and clean up after it."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from ...core import Match
from ..errors import UserError
from ..solver.job import Job
from .folder import JobFolder


class Worker:
    """A running job. `close` must be called, however it ends."""

    def __init__(self, job: Job) -> None:
        self.job = job
        try:
            self._scratch = tempfile.TemporaryDirectory(prefix="lbo-match-job-")
        except OSError as error:
            raise UserError(f"Cannot create a temporary folder: {error}") from error
        self.folder = JobFolder(Path(self._scratch.name))
        try:
            self.folder.write_job(job)
            self.folder.write_shapes(job)
            self.process = _launch(self.folder)
        except OSError as error:
            self._scratch.cleanup()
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
        if self.process.returncode != 0:
            raise UserError(self._describe_failure())
        self.folder.read_shapes(self.job)
        if self.folder.refusal.exists():
            raise UserError(self.folder.refusal.read_text(encoding="utf-8"))
        return self.folder.read_matches(self.job)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self._scratch.cleanup()

    def _describe_failure(self) -> str:
        log = self.folder.log.read_text(encoding="utf-8", errors="replace").strip()
        if self.process.returncode < 0 or not log:
            return "The worker process was stopped, perhaps for lack of memory. Match again"
        print(log, file=sys.stderr)
        return f"The worker process failed (details are in the console): {log.splitlines()[-1]}"


def _launch(folder: JobFolder) -> subprocess.Popen[bytes]:
    script = Path(__file__).with_name("launch.py")
    # With Blender's search path the worker finds the same NumPy and the bundled SciPy.
    search_path = os.pathsep.join(filter(None, sys.path))
    with folder.log.open("wb") as log:
        return subprocess.Popen(
            [sys.executable, "-s", "-B", "-P", script, folder.path],
            env={**os.environ, "PYTHONPATH": search_path, "PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
