"""The worker's side: read the job, solve it, and leave the results beside it."""

import json
import sys
from pathlib import Path

from ..solver.solve_job import solve
from ..user_error import UserError
from .job_folder import JobFolder


def main(path: Path) -> None:
    folder = JobFolder(path)

    def report(stage: str, fraction: float) -> None:
        with folder.progress.open("a", encoding="utf-8") as lines:
            lines.write(json.dumps([stage, float(fraction)]) + "\n")

    sys.stdin.read()  # Returns once Blender has written the job.
    job = folder.read_job()
    folder.read_shapes(job)
    try:
        folder.write_matches(solve(job, report))
    except UserError as error:
        folder.refusal.write_text(str(error), encoding="utf-8")
    folder.write_shapes(job)
