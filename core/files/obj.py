"""Wavefront OBJ, rewritten so that Blender's importer keeps the file's vertex numbers.

That importer reads plain bytes only, makes a mesh of each object, leaves out the vertices that no
face uses, and passes over any line that it does not understand, even a vertex. There can be
millions of lines, so only the unusual ones reach Python code here.
"""

import re
from pathlib import Path
from typing import NamedTuple

from .mtl import copy_libraries
from .text import Line, as_number, quoted, read_plain

# A line is found by the line feed before it, and repeats are spelled out: both are much faster.
_NUMBER = rb" ++[-+.0-9eE]++"
_POSITION = b"v" + _NUMBER * 3
_UNUSUAL_LINE = re.compile(rb"\n(?!f |%b[ \n]|v[tn] |s |g |usemtl )([^\n]++)" % _POSITION)
_CONTINUED_LINE = re.compile(rb"\n(?!#)(?:[^\n]*\\ *\n)+")
_BARE_VERTEX = re.compile(rb"\n%b(?= *+[\n#])" % _POSITION)
_COLORED_VERTEX = re.compile(b"\n" + _POSITION + _NUMBER * 3)
_CHANNEL_FROM_TWO = re.compile(rb"\n%b(?:%b){0,2} ++(?:[2-9]|1\d)[.\d]*+\s" % (_POSITION, _NUMBER))
_POLYPAINT = re.compile(rb"\n#MRGB ([0-9a-fA-F]*)")  # ZBrush's colors, of eight digits each.
_GEOMETRY = re.compile(r"(v|vt|vn|f|l|s)\s|(V|VT|VN|F|L|S)\s+[-+.\d]")
_FUSED_VERTEX = re.compile(r"v[-+.\d]+(\s+[-+.\deE]+){2,}")
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|1\.#)", re.IGNORECASE)  # Windows has "1.#QNAN".
_SAMPLE_BYTES = 1 << 16


class ObjCopy(NamedTuple):
    path: Path
    vertex_count: int
    face_count: int
    incomplete_vertices: list[int]  # The lines of those that lack a finite coordinate.
    missing_libraries: list[str]  # The .mtl files that it names, if none was found.


def copy_obj(path: Path, folder: Path) -> ObjCopy:
    """Write the file and its materials into `folder`, as one object that uses every vertex."""
    statements = _Statements(path)
    text = _UNUSUAL_LINE.sub(statements.rewrite, _one_statement_a_line(read_plain(path)))
    vertex_count = text.count(b"\nv ")
    libraries = copy_libraries(path, statements.libraries, folder)
    copy = folder / "mesh.obj"
    with copy.open("wb") as file:
        file.writelines(f"mtllib {library.name}\n".encode() for library in libraries)
        file.write(_with_colors_on_all_or_none(text, vertex_count))
        file.write(_lines_that_keep(vertex_count))
    missing = [] if libraries else statements.libraries
    return ObjCopy(copy, vertex_count, text.count(b"\nf "), statements.incomplete_vertices, missing)


class _Statements:
    """Puts unusual lines into the usual form, and blanks those that say nothing of the mesh."""

    def __init__(self, path: Path) -> None:
        self.libraries: list[str] = []
        self.incomplete_vertices: list[int] = []
        self._path, self._number, self._position = path, 0, 0

    def rewrite(self, found: re.Match[bytes]) -> bytes:
        self._number += found.string.count(b"\n", self._position, found.start(1))
        self._position = found.start(1)
        line = Line(self._path, self._number, found[1].lstrip().decode(errors="surrogateescape"))
        return b"\n" + self._statement(line).encode(errors="surrogateescape")

    def _statement(self, line: Line) -> str:
        keyword, _, rest = line.text.partition(" ")
        if _GEOMETRY.match(line.text) or keyword == "v":
            words = re.sub(r"\s#.*", "", line.text).lower().split()
            return self._vertex(line, words[1:]) if words[0] == "v" else " ".join(words)
        if _FUSED_VERTEX.match(line.text):
            raise line.error(f'{quoted(line.text)} needs a space after "v"')
        if keyword.lower() == "mtllib":
            self.libraries.append(rest.strip())
        # A new object starts flat.
        known = {"#mrgb": f"#MRGB {rest}", "usemtl": f"usemtl {rest}", "o": "s off"}
        return known.get(keyword.lower(), "")

    def _vertex(self, line: Line, words: list[str]) -> str:
        """Blender would read "0,5" as 0 and give up on the line, without a word."""
        line.floats([word for word in words[:3] if not _NOT_FINITE.match(word)])
        position = [as_number(word) for word in [*words, "", "", ""][:3]]
        if None in position:
            self.incomplete_vertices.append(line.number)
        return " ".join(["v", *(repr(value or 0) for value in position), *words[3:]])


def _one_statement_a_line(data: bytes) -> bytes:
    """Between line feeds, and with each statement at its old line number."""
    text = b"\n%b\n" % data.replace(b"\t", b" ")
    if b" v " in text[:_SAMPLE_BYTES]:  # Indented throughout: no line would be usual.
        text = re.sub(rb"\n +", b"\n", text)
    if b"\\" in text and re.search(rb"\\ *\n", text):
        text = _CONTINUED_LINE.sub(_joined, text)
    return text


def _joined(found: re.Match[bytes]) -> bytes:
    start, count = re.subn(rb"\\ *\n", b" ", found[0])
    return b"\n" * count + start


def _with_colors_on_all_or_none(text: bytes, vertex_count: int) -> bytes:
    """Blender drops the colors of a mesh unless every vertex has one, so the others get white."""
    painted = sum(map(len, _POLYPAINT.findall(text))) // 8 if b"#" in text else 0
    if painted >= vertex_count:
        return text
    end = text.find(b"\n", text.rfind(b"\nv ") + 1) + 1
    has_colors = painted or _COLORED_VERTEX.search(text, 0, end)
    if not has_colors or not _BARE_VERTEX.search(text, 0, end):
        return text
    white = b" 255 255 255" if _CHANNEL_FROM_TWO.search(text) else b" 1 1 1"
    return _BARE_VERTEX.sub(lambda found: found[0] + white, text)


def _lines_that_keep(vertex_count: int) -> bytes:
    """A polyline of one vertex adds no edge, but Blender counts the vertex as used."""
    return b"l %d\n" * vertex_count % tuple(range(1, vertex_count + 1))
