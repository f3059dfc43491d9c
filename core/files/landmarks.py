"""Landmark files: a source vertex and a target vertex on each line."""

import re
from pathlib import Path

import numpy as np

from ..arrays import Ints
from .landmark_columns import UNNAMED, Columns, find_headers, suggests_target_first
from .separators import cells_of, find_separator, has_adjacent_numbers, is_comment
from .text import COMMENT, Line, TextFileError, as_number, quoted, read_lines

_GROUPED_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_LARGEST_VERTEX = 2**31 - 1
_NAME_THE_COLUMNS = 'a header with the columns "source" and "target"'


def read_landmarks(path: Path, first_index: int = 0) -> Ints:
    """(k, 2) source and target vertices from 0, out of a file that counts from `first_index`.

    Titles may come first. If a line, even a comment, names a source and a target column, the
    rows below it are read from those columns, in any order and among any others.
    """
    lines = read_lines(path)
    separator = find_separator(lines)
    headers = find_headers(lines, separator)
    has_header = any(headers)
    pairs: list[list[int]] = []
    columns = UNNAMED
    for line, header in zip(lines, headers, strict=True):
        is_above = columns is UNNAMED and not pairs
        if header:
            columns = header
        elif is_above and (is_comment(line) or _is_title(line, separator, has_header)):
            if not has_header and suggests_target_first(line, separator):
                raise line.error(
                    f"{quoted(line.text)} suggests that the target comes first. "
                    f"Give {_NAME_THE_COLUMNS}"
                )
        elif is_comment(line):
            _check_is_no_name(line, separator, columns)
        elif any(cells_of(line, separator)):
            pairs.append(_pair(line, separator, columns, first_index))
    if not pairs:
        raise TextFileError(f'"{path.name}" has no landmarks. Give two vertex numbers on each line')
    return np.array(pairs, np.int64)


def _is_title(line: Line, separator: str, has_header: bool) -> bool:
    """A pair with a typing slip still has a number in it, and must not pass for a title."""
    cells = [COMMENT.sub("", cell) for cell in cells_of(line, separator)]
    has_number = any(cell[:1].isdigit() or as_number(cell) is not None for cell in cells)
    return not has_adjacent_numbers(line) and (has_header or not has_number)


def _check_is_no_name(line: Line, separator: str, columns: Columns) -> None:
    """Where the first column is not a vertex, "#1,120,87" can be read in two ways."""
    pair = None if line.text.lstrip().startswith("# ") else columns.pick(line, separator)
    if pair and None not in map(as_number, pair):
        raise line.error(
            f"{quoted(line.text)} may be a comment or a name that starts with #. "
            "Put a space after the # of a comment, or the name in double quotes"
        )


def _pair(line: Line, separator: str, columns: Columns, first_index: int) -> list[int]:
    cells = columns.pick(line, separator)
    if cells is None:
        remedy = (
            f"Give one pair on a line, separated alike on all lines, or {_NAME_THE_COLUMNS}"
            if columns is UNNAMED
            else f"Give it the header's {len(columns.names)} cells, with both vertices filled in"
        )
        raise line.error(
            f"{quoted(line.text.strip())} is not a source vertex and a target vertex. {remedy}"
        )
    if cells_of(line, separator)[0].lower() in ("total", "sum"):
        raise line.error(f"{quoted(line.text)} is a row of totals. Delete it")
    return [_vertex(line, cell, first_index) for cell in cells]


def _vertex(line: Line, cell: str, first_index: int) -> int:
    if _GROUPED_THOUSANDS.fullmatch(cell):
        raise line.error(f"{quoted(cell)} is ambiguous. Write it with digits only")
    value = as_number(cell)
    if value is None or not value.is_integer() or value > _LARGEST_VERTEX:
        raise line.error(f"{quoted(cell)} is not a vertex number")
    if value < first_index:
        raise line.error(f"{quoted(cell)} is not a vertex number counted from {first_index}")
    return int(value) - first_index
