"""Wavefront OBJ. Blender's importer drops unused vertices, which would renumber the rest."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from .text import Line, quoted, read_lines
from .text_mesh import TextMesh, vertex_colors

NO_UV = -1


def read_obj(path: Path) -> TextMesh:
    """The whole file as one mesh: its objects and groups share one numbering."""
    rows: dict[str, list[list[float]]] = defaultdict(list)
    faces: list[tuple[Line, list[str], int, int]] = []
    materials: dict[str, int] = {}
    face_materials, material, is_smooth = [], "", False
    for line in _joined(read_lines(path)):
        keyword, *words = line.text.split() or [""]
        keyword = keyword.lower()
        if keyword in ("v", "vt"):
            if len(words) < (3 if keyword == "v" else 1):
                raise line.error(f"{quoted(line.text)} has too few coordinates")
            rows[keyword].append(line.floats(words))
        elif keyword == "f":
            faces.append((line, words, len(rows["v"]), len(rows["vt"])))
            face_materials.append(materials.setdefault(material, len(materials)))
        elif keyword == "usemtl":
            material = " ".join(words)
        elif keyword == "s":
            is_smooth |= words not in (["off"], ["0"])
        elif not keyword.replace("_", "").isalpha():
            raise line.error(f"{quoted(line.text)} is not an OBJ statement")

    totals = len(rows["v"]), len(rows["vt"])
    corners = np.array([corner for face in faces for corner in _corners(*face, totals)], np.int64)
    vertex, uv = corners.reshape(-1, 2).T
    mesh = TextMesh(
        np.array([row[:3] for row in rows["v"]]).reshape(-1, 3),
        vertex,
        np.array([len(words) for _, words, _, _ in faces], np.int64),
        colors=vertex_colors([row[3:] for row in rows["v"]]),
        is_smooth=is_smooth,
    )
    if (uv != NO_UV).any():
        origin = [0.0, 0.0]  # Last, where NO_UV points.
        mesh = replace(mesh, uv=np.array([*([*row, 0][:2] for row in rows["vt"]), origin])[uv])
    if any(materials):
        mesh = replace(mesh, materials=list(materials), face_materials=np.array(face_materials))
    return mesh


def _joined(lines: list[Line]) -> Iterator[Line]:
    """A backslash at the end of a line continues it."""
    start = ""
    for line in lines:
        if line.text.endswith("\\"):
            start += line.text[:-1] + " "
        else:
            yield line._replace(text=start + line.text) if start else line
            start = ""


def _corners(
    line: Line, words: list[str], vertices_so_far: int, uvs_so_far: int, totals: tuple[int, int]
) -> Iterator[tuple[int, int]]:
    if len(words) < 3:
        raise line.error(f"a face needs three vertices or more, not {quoted(line.text)}")
    for word in words:
        vertex, uv, *_ = f"{word}/".split("/")
        yield (
            _index(line, vertex, "vertex", vertices_so_far, totals[0]),
            _index(line, uv, "texture coordinate", uvs_so_far, totals[1])
            if uv and totals[1]
            else NO_UV,
        )


def _index(line: Line, word: str, kind: str, so_far: int, total: int) -> int:
    """OBJ counts from 1, or backward from the line if the number is negative."""
    number = line.integer(word)
    index = number + so_far if number < 0 else number - 1
    if not 0 <= index < total:
        raise line.error(f"there is no {kind} {number}. The file has {total:,}, counted from 1")
    return index
