"""The process that `speed.py` starts for each matcher. It answers each pair with a line of JSON."""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from .measures import Conditions, score_pair
from .meshes import Shape
from .methods import METHODS

COOLING_SECONDS = 0.3  # OpenBLAS's threads spin for a while, and would slow the next in turn.


def main(method: str, subdivide: int) -> None:
    for request in sys.stdin:
        folder, names = json.loads(request)
        if Path(folder, f"{names[0]}.glb").exists():
            row = {"seconds": _time_characters(Path(folder), names, method)}
        else:
            scores = score_pair(Path(folder), names, Conditions(method, subdivide=subdivide))
            row = {key: scores[key] for key in ("seconds", "error")}
        if sys.platform == "linux":
            import resource

            row["peak_megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
        time.sleep(COOLING_SECONDS)
        print(json.dumps(row), flush=True)


def _time_characters(folder: Path, names: list[str], method: str) -> float:
    from .character_cases import stage

    case = stage(folder, names, arms_down=False, turn=False)
    source, target = _joined(case.sources), _joined(case.targets)
    start = time.perf_counter()
    METHODS[method](source, target, [])
    return time.perf_counter() - start


def _joined(objects: list[Any]) -> Shape:
    from .character_cases import points

    starts = np.cumsum([0, *(len(obj.data.vertices) for obj in objects)])
    faces = [
        np.array([each.vertices for each in obj.data.loop_triangles]) + start
        for obj, start in zip(objects, starts, strict=False)
    ]
    return points(objects), np.vstack(faces)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
    os._exit(0)  # bpy can hang at exit.
