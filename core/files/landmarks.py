"""Landmark files: a source vertex and a target vertex on each line."""

import csv
import re
from pathlib import Path

import numpy as np

from ..arrays import Ints
from .text import Line, TextFileError, as_number, quoted, read_lines

_GROUPED_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_LARGEST_VERTEX = 2**31 - 1


def read_landmarks(path: Path, first_index: int = 0) -> Ints:
    """(k, 2) source and target vertices from 0, out of a file that counts from `first_index`.

    Lines without numbers may come first. If one of them names a source and a target column,
    those columns are read, in any order and among any others.
    """
    pairs: list[list[int]] = []
    columns, width = (0, 1), 2
    for line in read_lines(path):
        cells = _cells(line)
        if not any(cells):
            continue
        if not pairs and _is_heading(cells):
            if named := _named_columns(cells):
                columns, width = named, len(cells)
            continue
        if len(cells) > width or len(cells) <= max(columns):
            raise line.error(
                f"{quoted(line.text)} is not a source vertex and a target vertex. Give one pair "
                'on a line, or a header with the columns "source" and "target"'
            )
        pairs.append([_vertex(line, cells[column], first_index) for column in columns])
    if not pairs:
        raise TextFileError(f'"{path.name}" has no landmarks. Give two vertex numbers on each line')
    return np.array(pairs, np.int64)


def _cells(line: Line) -> list[str]:
    delimiter = next((mark for mark in ";\t," if mark in line.text), None)
    try:
        cells = next(csv.reader([line.text], delimiter=delimiter or " ", skipinitialspace=True))
    except csv.Error as error:
        raise line.error(f"this is not a table of numbers ({error})") from error
    cells = [cell.strip().strip("'") for cell in cells]
    if delimiter == "\t":  # Tabs also align columns, and stand beside commas.
        cells = [cell.strip(", ") for cell in cells if cell]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_heading(cells: list[str]) -> bool:
    """A pair with a typing slip still has a number in it, and must not pass for a heading."""
    starts_with_digit = any(cell[:1].isdigit() for cell in cells)
    return not starts_with_digit and all(as_number(cell) is None for cell in cells)


def _named_columns(cells: list[str]) -> tuple[int, int] | None:
    source, target = (
        [column for column, cell in enumerate(cells) if re.search(names, cell, re.IGNORECASE)]
        for names in ("source|src", "target|tgt|dst")
    )
    if len(source) != 1 or len(target) != 1 or source == target:
        return None
    return source[0], target[0]


def _vertex(line: Line, cell: str, first_index: int) -> int:
    if _GROUPED_THOUSANDS.fullmatch(cell):
        raise line.error(f"{quoted(cell)} is ambiguous. Write it with digits only")
    value = as_number(cell)
    if value is None or not value.is_integer() or value > _LARGEST_VERTEX:
        raise line.error(f"{quoted(cell)} is not a vertex number")
    if value < first_index:
        raise line.error(f"{quoted(cell)} is not a vertex number counted from {first_index}")
    return int(value) - first_index
