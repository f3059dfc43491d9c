"""Splitting the lines of a table into cells."""

import csv
import re
from itertools import pairwise

from .text import COMMENT, Line, as_number

BLANKS = " "  # Any run of spaces and tabs, so that no cell is empty.
SEPARATORS = ("\t", ";", ",", BLANKS)


def find_separator(lines: list[Line]) -> str:
    """The one that leaves most lines with two numbers. Others may be part of a name or a note."""

    def suitability(separator: str) -> tuple[int, int]:
        rows = [cells_of(line, separator) for line in lines if not is_comment(line)]
        numbers = [sum(_is_number(COMMENT.sub("", cell)) for cell in row) for row in rows]
        return sum(count > 1 for count in numbers), sum(len(row) > 1 for row in rows)

    return max(SEPARATORS, key=suitability)


def cells_of(line: Line, separator: str) -> list[str]:
    """Without quotes and padding. Empty cells keep their place."""
    text = " ".join(line.text.split()) if separator == BLANKS else line.text
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise line.error(f"this is not a table of numbers ({error})") from error
    return [cell.strip().strip("'") for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    return cells[: max((count for count, cell in enumerate(cells, 1) if cell), default=0)]


def is_comment(line: Line) -> bool:
    return bool(COMMENT.match(line.text.lstrip()))


def has_adjacent_numbers(line: Line) -> bool:
    """Whether it looks like data, with any separator."""
    words = re.findall(r"""[^\s,;"']+""", line.text)
    return any(map(all, pairwise(map(_is_number, words))))


def _is_number(word: str) -> bool:
    return as_number(word) is not None
