"""Refusing files that are cut short, where Blender's importers would not."""

import re
from pathlib import Path

from ..user_error import UserError

HEADER_BYTES = 1 << 16
STL_HEADER_BYTES, STL_TRIANGLE_BYTES = 84, 50


def check_ply(path: Path) -> None:
    """Blender reserves memory for all that the header promises before it reads any."""
    header = _read(path, 0).partition(b"end_header")[0]
    promised = sum(map(int, re.findall(rb"element\s+\S+\s+(\d{1,30})", header)))
    if promised > path.stat().st_size:
        raise _cut_short(path, f"its header promises {promised:,} elements")


def check_stl(path: Path) -> None:
    """Blender reads what there is of a text file, and nothing of a binary one, without a word."""
    header, size = _read(path, 0), path.stat().st_size
    if b"\0" in header[:STL_HEADER_BYTES]:
        promised = int.from_bytes(header[STL_HEADER_BYTES - 4 : STL_HEADER_BYTES], "little")
        if STL_HEADER_BYTES + promised * STL_TRIANGLE_BYTES > size:
            raise _cut_short(path, f"its header promises {promised:,} triangles")
    elif b"facet" in header and b"endsolid" not in _read(path, max(size - HEADER_BYTES, 0)):
        raise _cut_short(path, 'it does not end with "endsolid"')


def _read(path: Path, start: int) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(HEADER_BYTES)


def _cut_short(path: Path, sign: str) -> UserError:
    return UserError(f'"{path.name}" is cut short: {sign}. Copy or export it again')
