"""Checking OBJ and PLY results. Blender's exporters report success even when the disk is full."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from bpy.types import Mesh

from ..scene.buffers import read_array
from .truncation import HEADER_BYTES

PLY_BYTES = {b"float": 4, b"int": 4, b"uint": 4, b"uchar": 1}


def is_whole(path: Path, meshes: Sequence[Mesh]) -> bool:
    """The file holds all of the `meshes`. The other formats' exporters notice a failure."""
    check = {".obj": _is_whole_obj, ".ply": _is_whole_ply}.get(path.suffix)
    return path.is_file() and (check is None or check(path, meshes))


def _is_whole_obj(path: Path, meshes: Sequence[Mesh]) -> bool:
    """Each object ends with its faces and then its loose edges."""
    lines, line = Counter[bytes](), b""
    with path.open("rb") as file:
        for line in file:
            lines[line[:2]] += 1
    expected = [
        sum(len(mesh.vertices) for mesh in meshes),
        sum(len(mesh.polygons) for mesh in meshes),
        sum(int(read_array(mesh.edges, "is_loose", bool).sum()) for mesh in meshes),
    ]
    return line.endswith(b"\n") and [lines[b"v "], lines[b"f "], lines[b"l "]] == expected


def _is_whole_ply(path: Path, meshes: Sequence[Mesh]) -> bool:
    """It is binary, and as long as its header says. The one list is that of a face's corners."""
    with path.open("rb") as file:
        header, end, _ = file.read(HEADER_BYTES).partition(b"end_header\n")
    if not end:
        return False
    size = len(header + end)
    for count, properties in re.findall(rb"element \w+ (\d+)\n((?:property .*\n)*)", header):
        for _, kind, *words in map(bytes.split, properties.splitlines()):
            if kind == b"list":
                size += PLY_BYTES[words[1]] * sum(len(mesh.loops) for mesh in meshes)
            size += PLY_BYTES[words[0] if kind == b"list" else kind] * int(count)
    return path.stat().st_size == size
