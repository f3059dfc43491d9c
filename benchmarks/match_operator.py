"""How much Blender's side adds to the core's time for a match.

Run from the project's root, with a Python that has bpy and SciPy, or after `python3 build.py`:

    .venvs/blender-4.5/bin/python -m benchmarks.match_operator --zip dist/*linux_x64.zip
"""

import argparse
import os
import statistics
import sys
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from buildtools.install import install, installed

from .scenes import creature_object


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    parser.add_argument("--vertices", type=int, default=200_000, help="of each mesh")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    sys.dont_write_bytecode = False  # As in Blender; otherwise each worker compiles SciPy anew.
    install(arguments.zip)

    source = creature_object("Source", arguments.vertices, 0, "trot")
    target = creature_object("Target", arguments.vertices, 1, "rear")
    routes = _routes(source, target)
    rounds = [
        {name: _time_from_scratch(route) for name, route in routes.items()}
        for _ in range(arguments.repeats)
    ]
    print(f"{len(source.data.vertices):,} and {len(target.data.vertices):,} vertices, medians:")
    for name in routes:
        line = f"{name:<24}"
        for clock in "elapsed", "CPU":
            seconds = statistics.median(each[name][clock] for each in rounds)
            ratio = statistics.median(each[name][clock] / each["core"][clock] for each in rounds)
            line += f"{clock:>10}{seconds:6.2f} s{ratio:5.2f} x core"
        print(line)


def _routes(source: Any, target: Any) -> dict[str, Callable[[], object]]:
    import bpy

    matching = installed("lbo_match_addon.actions.match_objects")
    meshes = list(
        map(installed("lbo_match_addon.scene.evaluated_shape").read_mesh, (source, target))
    )

    def operator() -> None:
        bpy.ops.lbo_match.match(source=source.name, target=target.name)
        bpy.context.view_layer.update()

    def through_worker() -> None:
        """What the Match button does, without its timer."""
        characters = installed("lbo_match_addon.scene.membership").find_characters(source, [target])
        job = matching.read_job(*characters, "AUTO", {})
        with closing(installed("lbo_match_addon.worker.worker_process").Worker(job)) as worker:
            while not worker.is_done:
                time.sleep(0.01)
            matching.apply_matches(*characters, worker.matches())
        bpy.context.view_layer.update()

    return {
        "core": lambda: installed("core").match(*meshes),
        "operator": operator,
        "operator with a worker": through_worker,
    }


def _time_from_scratch(route: Callable[[], object]) -> dict[str, float]:
    """CPU time includes the worker's, and depends less on what else the machine is doing."""
    import bpy

    bpy.ops.lbo_match.clear()
    installed("lbo_match_addon.solver.shape_cache").forget_all()
    bpy.context.view_layer.update()
    start, cpu_start = time.perf_counter(), sum(os.times()[:4])
    route()
    return {"elapsed": time.perf_counter() - start, "CPU": sum(os.times()[:4]) - cpu_start}


if __name__ == "__main__":
    main()
