"""The time to transfer many vertex groups to a dense mesh, against the time of the match.

Run from the project's root:

    .venvs/blender-4.5/bin/python -m benchmarks.transfer_speed --zip dist/lbo_match-*.zip
"""

import argparse
import statistics
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from buildtools.install import install, installed

from .scenes import creature_object


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    parser.add_argument("--vertices", type=int, default=200_000, help="of each mesh")
    parser.add_argument("--groups", type=int, default=60)
    parser.add_argument("--influences", type=int, default=4, help="groups on each source vertex")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    install(arguments.zip)
    import bpy

    source = creature_object("Source", arguments.vertices, 0, "trot")
    target = creature_object("Target", arguments.vertices, 1, "rear")
    _add_groups(source, arguments.groups, arguments.influences)
    transfer = partial(bpy.ops.lbo_match.transfer, target=target.name)
    steps = {
        "match": partial(bpy.ops.lbo_match.match, source=source.name, target=target.name),
        "groups": transfer,
        "groups again, tidied": partial(transfer, normalize=True, limit=4),
    }
    seconds: dict[str, list[float]] = {name: [] for name in steps}
    for _ in range(arguments.repeats):
        target.vertex_groups.clear()
        installed("lbo_match_addon.solver.shape_cache").forget_all()
        for name, step in steps.items():
            start = perf_counter()
            step()
            seconds[name].append(perf_counter() - start)
    print(f"{len(target.vertex_groups)} groups to {len(target.data.vertices):,} vertices, medians:")
    for name, times in seconds.items():
        ratio = statistics.median(np.divide(times, seconds["match"]))
        print(f"{name:<24}{statistics.median(times):6.2f} s{ratio:6.2f} x match")


def _add_groups(obj: Any, count: int, influences: int) -> None:
    """Each group is centered on a random vertex, and each vertex joins the nearest groups."""
    from scipy import sparse
    from scipy.spatial import KDTree

    points = installed("lbo_match_addon.scene.mesh_arrays").read_positions(obj.data)
    centers = np.random.default_rng(0).choice(points, count, replace=False)
    distances, groups = KDTree(centers).query(points, k=range(1, influences + 1))
    pull = 1 / (distances + 0.01)
    pull /= pull.sum(axis=1, keepdims=True)
    starts = np.arange(0, pull.size + 1, influences)
    table = sparse.csr_array((pull.ravel(), groups.ravel(), starts), (len(points), count))
    for number in range(count):
        obj.vertex_groups.new(name=f"Bone {number}")
    write = installed("lbo_match_addon.scene.weight_table").write_weights
    write(obj, sparse.csr_array(table.shape), table, np.arange(len(points)))


if __name__ == "__main__":
    main()
