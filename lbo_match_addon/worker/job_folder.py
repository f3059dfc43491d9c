"""The files through which Blender and the worker talk."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ...core import Match, Mesh
from ...core.result import match_from_arrays, match_to_arrays
from ..solver.joined_surface import JoinedSurface
from ..solver.match_job import MatchJob, Task
from ..solver.object_surface import Surface
from ..solver.rig_job import RigJob, RigResult
from . import rig_arrays


class JobFolder:
    def __init__(self, home: Path, number: int) -> None:
        self.number, path = number, home / f"job-{number}"
        self.path = path
        self.progress = path / "progress.jsonl"  # Only appended to, so reading needs no lock.
        self.refusal = path / "refusal.txt"
        self.done = path / "done"  # Made last, when every other file is closed.
        self._header = path / "job.json"
        self._landmarks = path / "landmarks.json"

    def following(self) -> "JobFolder":
        return JobFolder(self.path.parent, self.number + 1)

    @property
    def is_done(self) -> bool:
        try:
            return self.done.exists()
        except PermissionError:  # A virus scanner is looking at it.
            return True

    def may_ask_for(self, job: MatchJob) -> bool:
        """At a glance: no job has been written here yet, or one that is described as `job` is."""
        try:
            return bool(json.loads(self._header.read_text(encoding="utf-8")) == _header_of(job))
        except (OSError, ValueError):
            return True

    def write_job(self, job: MatchJob | RigJob) -> None:
        self.path.mkdir()
        if isinstance(job, RigJob):
            self._write("rig-job", rig_arrays.job_to_arrays(job))
            self._header.write_text("{}", encoding="utf-8")
            return
        for index, surface in enumerate(job.surfaces):
            for number, member in enumerate(surface.members):
                self._write(f"surface-{index}-{number}", _surface_to_arrays(member))
        self._header.write_text(json.dumps(_header_of(job)), encoding="utf-8")

    def read_job(self) -> MatchJob | RigJob:
        header = json.loads(self._header.read_text(encoding="utf-8"))
        if not header:
            return rig_arrays.job_from_arrays(self._read("rig-job"))
        source, *targets = (
            JoinedSurface(name, [self._read_surface(index, number) for number in range(count)])
            for index, (name, count) in enumerate(header["characters"])
        )
        tasks = list(map(Task, targets, header["landmarks"]))
        at_rest = targets[-1] if len(targets) > len(tasks) else None
        return MatchJob(source, tasks, header["method"], header["options"], at_rest)

    def write_new_landmarks(self, landmarks: list[list[int]]) -> None:
        self._landmarks.write_text(json.dumps(landmarks), encoding="utf-8")

    def new_landmarks(self) -> list[list[int]] | None:
        """As the user has placed them since this job; None if unchanged, or just being written."""
        try:
            return list(json.loads(self._landmarks.read_text(encoding="utf-8")))
        except (OSError, ValueError):
            return None

    def write_matches(self, matches: list[Match]) -> None:
        for index, match in enumerate(matches):
            self._write(f"match-{index}", match_to_arrays(match))

    def read_matches(self, count: int) -> list[Match]:
        return [match_from_arrays(self._read(f"match-{index}")) for index in range(count)]

    def write_rig(self, result: RigResult) -> None:
        self._write("rig", rig_arrays.result_to_arrays(result))

    def read_rig(self) -> RigResult:
        return rig_arrays.result_from_arrays(self._read("rig"))

    def _read_surface(self, index: int, number: int) -> Surface:
        return _surface_from_arrays(self._read(f"surface-{index}-{number}"))

    def _file(self, name: str) -> Path:
        return self.path / f"{name}.arrays"

    def _write(self, name: str, arrays: dict[str, Any]) -> None:
        """The keys and then each array, as .npy. The checksums of an .npz would take longer."""
        with self._file(name).open("wb") as file:
            for array in list(arrays), *arrays.values():
                np.save(file, array, allow_pickle=False)

    def _read(self, name: str) -> dict[str, Any]:
        with self._file(name).open("rb") as file:
            return {key: np.load(file) for key in np.load(file).tolist()}


def are_same(one: MatchJob, other: MatchJob) -> bool:
    """Whether both would be written alike, to the last coordinate."""
    if _header_of(one) != _header_of(other):
        return False
    first, second = (
        [_surface_to_arrays(member) for surface in job.surfaces for member in surface.members]
        for job in (one, other)
    )
    return all(
        a.keys() == b.keys() and all(np.array_equal(a[name], b[name]) for name in a)
        for a, b in zip(first, second, strict=True)
    )


def _header_of(job: MatchJob) -> dict[str, Any]:
    return {
        "characters": [[surface.name, len(surface.members)] for surface in job.surfaces],
        "method": job.method,
        "options": job.options,
        "landmarks": [task.landmarks for task in job.tasks],
    }


def _surface_to_arrays(surface: Surface) -> dict[str, Any]:
    arrays = {
        "name": surface.name,
        "is_mirrored": surface.is_mirrored,
        "own_rest": surface.own_rest,
        "modified_rest": surface.modified_rest,
        "is_helper": surface.is_helper,
        "mirrors": np.array(surface.mirrors),
    }
    for name, mesh in ("own", surface.own), ("modified", surface.modified):
        if mesh is not None:
            arrays |= {f"{name}_vertices": mesh.vertices, f"{name}_faces": mesh.faces}
    return {name: value for name, value in arrays.items() if value is not None}


def _surface_from_arrays(arrays: dict[str, Any]) -> Surface:
    meshes = {
        name: Mesh(arrays[f"{name}_vertices"], arrays[f"{name}_faces"])
        for name in ("own", "modified")
        if f"{name}_faces" in arrays
    }
    return Surface(
        name=str(arrays["name"]),
        is_mirrored=bool(arrays["is_mirrored"]),
        own_rest=arrays.get("own_rest"),
        modified_rest=arrays.get("modified_rest"),
        is_helper=arrays.get("is_helper"),
        mirrors=tuple(arrays["mirrors"]),
        **meshes,
    )
