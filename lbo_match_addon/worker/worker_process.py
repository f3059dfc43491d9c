"""Blender's side: start a worker, watch it, and clean up after it."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from ...core import Match
from ..solver.match_job import MatchJob
from ..user_error import UserError
from .job_folder import JobFolder


class Worker:
    """A running job. `close` must be called, however it ends."""

    def __init__(self, job: MatchJob) -> None:
        self.job = job
        try:
            with ExitStack() as cleanup:
                scratch = tempfile.TemporaryDirectory(prefix="lbo-match-job-")
                self.folder = JobFolder(Path(cleanup.enter_context(scratch)))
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
        if self.process.returncode != 0:
            raise UserError(self._describe_failure())
        self.folder.read_shapes(self.job)
        if self.folder.refusal.exists():
            raise UserError(self.folder.refusal.read_text(encoding="utf-8"))
        return self.folder.read_matches(self.job)

    def close(self) -> None:
        """Kill the process, wait for it, and delete its folder."""
        self._cleanup.close()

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
