"""Blender's side: start a worker, hand it jobs, watch it, and clean up after it."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from ...core import Match
from ...core.files.locks import scratch_folder, when_unlocked
from ..solver.match_job import MatchJob
from ..solver.rig_job import RigJob, RigResult
from ..user_error import UserError
from .job_folder import JobFolder

Result = TypeVar("Result")

WINDOWS_CRASHES = 0xC0000000  # Exit codes from here up stand for what are signals elsewhere.


class Worker:
    """A process that keeps its prepared shapes from job to job. `close` must be called."""

    def __init__(self, job: MatchJob | RigJob) -> None:
        try:
            with ExitStack() as cleanup:
                self.home = cleanup.enter_context(scratch_folder("lbo-match-job-"))
                self.log = self.home / "log.txt"
                self.process = cleanup.enter_context(_launch(self.home, self.log))
                cleanup.callback(self.process.kill)
                self._hand_over(job, JobFolder(self.home, 0))  # It loads SciPy meanwhile.
                self._cleanup = cleanup.pop_all()
        except OSError as error:
            raise UserError(f"Cannot start the worker process: {error}") from error

    def takes(self, job: MatchJob | RigJob) -> bool:
        """Start the next `job`, unless the process has failed or is still busy with the last."""
        if self.process.poll() is None and self.is_done:
            with suppress(OSError):
                self._hand_over(job, self.folder.following())
                return True
        return False

    def foresee(self, names: list[str], landmarks: list[list[int]]) -> None:
        """Have it work on these `landmarks` already, if its last job was the pair with `names`."""
        if names == self._correctable_pair:
            with suppress(OSError):
                self.folder.write_new_landmarks(landmarks)
                self.process.stdin.write(b"%d\n" % self.folder.number)

    @property
    def is_done(self) -> bool:
        return self.folder.is_done or self.process.poll() is not None

    def progress(self) -> tuple[str, float]:
        """The stage, and the fraction of the job that is done."""
        try:
            *_, line, _unfinished = self.folder.progress.read_text(encoding="utf-8").split("\n")
        except (OSError, ValueError):
            return "Starting", 0.0
        stage, fraction = json.loads(line)
        return stage, fraction

    def matches(self) -> list[Match]:
        """The result of a job that is done, or a UserError."""
        return self._result(partial(self.folder.read_matches, self._task_count))

    def rig(self) -> RigResult:
        """The same for a job of Auto Rig."""
        return self._result(self.folder.read_rig)

    def close(self) -> None:
        """Kill the process, wait for it, and delete its folder."""
        self._cleanup.close()

    def _hand_over(self, job: MatchJob | RigJob, folder: JobFolder) -> None:
        for earlier in self.home.glob("job-*"):
            shutil.rmtree(earlier, ignore_errors=True)
        folder.write_job(job)
        self.process.stdin.write(b"%d\n" % folder.number)
        self.folder, self._task_count, self._correctable_pair = folder, 0, []
        if isinstance(job, MatchJob):
            self._task_count = len(job.tasks)
            self._correctable_pair = [each.name for each in job.surfaces[:2] if job.is_correctable]

    def _result(self, read: Callable[[], Result]) -> Result:
        def checked() -> Result:
            if not self.folder.is_done:
                raise UserError(self._describe_failure())
            if self.folder.refusal.exists():
                raise UserError(self.folder.refusal.read_text(encoding="utf-8"))
            return read()

        try:
            return when_unlocked(checked)
        except OSError as error:
            raise UserError(f"Cannot read the worker's result: {error}. Try again") from error

    def _describe_failure(self) -> str:
        log = self.log.read_text(encoding="utf-8", errors="replace").strip()
        if not 0 <= self.process.returncode < WINDOWS_CRASHES or not log:
            return "The worker process was stopped, perhaps for lack of memory. Try again"
        print(log, file=sys.stderr)
        return f"The worker process failed (details are in the console): {log.splitlines()[-1]}"


def _launch(home: Path, log_path: Path) -> subprocess.Popen[bytes]:
    script = Path(__file__).with_name("launch.py")
    # With Blender's search path the worker finds the same NumPy and the bundled SciPy.
    search_path = os.pathsep.join(filter(None, sys.path))
    # Blender ignores variables such as PYTHONHOME, which are meant for another Python.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    own = {"PYTHONPATH": search_path, "PYTHONIOENCODING": "utf-8", "OPENBLAS_NUM_THREADS": "1"}
    with log_path.open("wb") as log:
        return subprocess.Popen(
            [sys.executable, "-s", "-B", "-P", script, home],
            bufsize=0,
            env=inherited | own,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
