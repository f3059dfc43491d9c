"""The Object File Format, which Blender does not import."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from .text import Line, TextFileError, quoted, read_lines, without_comments
from .text_mesh import TextMesh, vertex_colors

# The prefixes announce texture coordinates, colors and normals after each vertex's position.
_KEYWORD = re.compile(r"(?P<uv>ST)?(?P<extras>C?N?|NC)OFF", re.IGNORECASE)


def read_off(path: Path) -> TextMesh:
    lines = without_comments(read_lines(path))
    if not lines:
        raise TextFileError(f'"{path.name}" is empty')
    keyword = _KEYWORD.match(lines[0].text)
    if keyword:
        rest = lines[0].text[keyword.end() :].strip()
        lines[:1] = [lines[0]._replace(text=rest)] if rest or len(lines) == 1 else []
    vertex_count, face_count = _counts(lines[0], len(lines) - 1)

    rows = [_vertex(line) for line in lines[1 : 1 + vertex_count]]
    faces = [_face(line, vertex_count) for line in lines[1 + vertex_count :][:face_count]]
    faces = [face for face in faces if len(face) >= 3]  # The format also has points and lines.
    mesh = TextMesh(
        np.array([row[:3] for row in rows]).reshape(-1, 3),
        np.array([vertex for face in faces for vertex in face], np.int64),
        np.array([len(face) for face in faces], np.int64),
    )
    if keyword and "C" in keyword["extras"].upper():
        channels = slice(
            6 if "N" in keyword["extras"].upper() else 3, -2 if keyword["uv"] else None
        )
        mesh = replace(mesh, colors=vertex_colors([row[channels] for row in rows]))
    if keyword and keyword["uv"]:
        uv = np.array([row[-2:] for row in rows]).reshape(-1, 2)
        mesh = replace(mesh, uv=uv[mesh.corner_vertices])
    return mesh


def _counts(line: Line, lines_left: int) -> tuple[int, int]:
    words = line.text.split()
    if line.text.upper().startswith("BINARY"):
        raise line.error("binary OFF is not supported. Save it as text")
    if len(words) not in (2, 3) or not all(re.fullmatch(r"\d{1,18}", word) for word in words):
        raise line.error(
            f"expected OFF and the counts of vertices, faces and edges, not {quoted(line.text)}"
        )
    vertices, faces, edges = map(int, [*words, "0"][:3])
    promise = f"the header promises {vertices:,} vertices and {faces:,} faces"
    if vertices + faces > lines_left:
        raise line.error(f"{promise}, but only {lines_left:,} lines follow. Is the file cut short?")
    if lines_left not in (vertices + faces, vertices + faces + edges):
        raise line.error(f"{promise}, but {lines_left:,} lines follow. Correct the counts")
    return vertices, faces


def _vertex(line: Line) -> list[float]:
    numbers = line.floats(line.text.split())
    if len(numbers) < 3:
        raise line.error(f"a vertex needs three coordinates, not {quoted(line.text)}")
    return numbers


def _face(line: Line, vertex_count: int) -> list[int]:
    """A color may follow the vertices. It is ignored."""
    size, *words = line.text.split()
    count = line.integer(size)
    if not 0 < count <= len(words):
        raise line.error(f"the face promises {count} vertices, but lists {len(words)}")
    face = [line.integer(word) for word in words[:count]]
    if min(face) < 0 or max(face) >= vertex_count:
        raise line.error(f"the face has a vertex outside 0 to {vertex_count - 1}")
    return face
