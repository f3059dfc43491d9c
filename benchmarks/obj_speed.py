"""Times the batch command's OBJ import against Blender's own, on grids of a million vertices.

Run from the project's root.

    .venvs/blender-4.5/bin/python -m benchmarks.obj_speed --zip dist/lbo_match-*.zip
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from buildtools.install import install, installed


def rows(pattern: str, values: np.ndarray) -> str:
    return (pattern + "\n") * len(values) % tuple(values.ravel().tolist())


def files(side: int) -> Iterator[tuple[str, str]]:
    uv = np.indices((side, side)).reshape(2, -1).T / side
    points = np.column_stack([uv, np.sin(9 * uv).prod(axis=1) / 9])
    corner = np.arange(1, side**2 + 1).reshape(side, side)[:-1, :-1].reshape(-1, 1)
    quads = corner + np.array([0, side, side + 1, 1])
    vertices = rows("v %.6f %.6f %.6f", points)
    triangles = rows("f %d %d %d", quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))
    yield "triangles", vertices + triangles
    colored = rows("v" + " %.6f" * 6, np.hstack([points, np.abs(points)]))
    yield "colors, CRLF", (colored + triangles).replace("\n", "\r\n")
    paint = ("#MRGB " + "ff80c0ff" * side + "\n") * side
    yield "quads, polypaint", vertices + paint + rows("f %d %d %d %d", quads)
    layers = rows("vt %.6f %.6f", uv) + rows("vn %.4f %.4f 1", uv)
    yield "quads, UVs, normals", vertices + layers + rows("f" + " %d/%d/%d" * 4, quads.repeat(3, 1))


def seconds(load: Callable[[Path], object], path: Path) -> float:
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    started = time.process_time()
    load(path)
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zip", type=Path, help="the extension; without it, the sources")
    parser.add_argument("--side", type=int, default=1000, help="vertices along the grid")
    arguments = parser.parse_args()
    install(arguments.zip)
    import bpy

    loaders = (
        lambda path: bpy.ops.wm.obj_import(filepath=str(path)),
        installed("lbo_match_addon.batch.obj_objects").import_obj,
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid.obj")
        for name, text in files(arguments.side):
            path.write_bytes(text.encode())
            blender, batch = (seconds(load, path) for load in loaders)
            print(f"{name}: Blender {blender:.2f} s, batch {batch:.2f} s, {batch / blender:.2f}x")


if __name__ == "__main__":
    main()
