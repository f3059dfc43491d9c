"""Which columns of a landmark file hold the source and the target vertices."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from .separators import BLANKS, SEPARATORS, cells_of, has_adjacent_numbers, is_comment, trimmed
from .text import COMMENT, Line, as_number, without_comments

_SOURCE, _TARGET = "source|src", "target|tgt|dst"
# All else that a column's name may hold, where it has to be told from prose.
_FILLER = r"[\W_]|vert(ex|ices|s)?|vtx|v|ind(ex|ices)|id[xs]?|num(ber)?|no|point|landmark"
_REMARK = re.compile(r"\s# +\w.*")  # Unlike the # in "source #".


class Columns(NamedTuple):
    names: list[str]
    source: int
    target: int

    def pick(self, line: Line, separator: str) -> tuple[str, str] | None:
        """A row's source and target cells, or None if it does not fit these columns."""
        cells = cells_of(line, separator)
        is_short = len(cells) < len(self.names)
        # The cell that is missing need not be the last: a number may have moved up a column.
        leading = cells[: min(self.source, self.target)]
        may_be_shifted = separator == BLANKS or any(as_number(c) is not None for c in leading[-1:])
        pair = None if is_short and may_be_shifted else self._pick(cells)
        if pair is None and separator == "\t" and self.names[0]:  # Tabs also align columns.
            names, filled = list(filter(None, self.names)), list(filter(None, cells))
            places = (sum(map(bool, self.names[:each])) for each in (self.source, self.target))
            return Columns(names, *places)._pick(filled) if len(filled) >= len(names) else None
        return pair

    def _pick(self, cells: list[str]) -> tuple[str, str] | None:
        first, last = sorted([self.source, self.target])
        for place in range(last, len(cells)):  # Before these, a # belongs to a name.
            if COMMENT.search(cells[place]):
                cells = [*cells[:place], COMMENT.sub("", cells[place]).strip()]
                break
        cells = trimmed(cells)
        if not last < len(cells) <= len(self.names) or not (cells[first] and cells[last]):
            return None
        return cells[self.source], cells[self.target]


UNNAMED = Columns(["source", "target"], 0, 1)


def find_headers(lines: list[Line], separator: str) -> list[Columns | None]:
    """For each line, the columns that it names, if it does."""
    rows = [line for line in lines if not is_comment(line) and has_adjacent_numbers(line)]
    table = [cells_of(row, separator) for row in (*rows, *without_comments(rows))]
    widths = {len(cells) for row in table for cells in (row, trimmed(row), [*filter(None, row)])}
    return [next(_readings(line, separator, widths), None) for line in lines]


def suggests_target_first(line: Line, separator: str) -> bool:
    """Whether a title or a comment may be meant as a header that reverses the two columns."""
    cells = [] if is_comment(line) else trimmed(cells_of(line, separator))
    if len(cells) == 2 and (_has(_TARGET, cells[0]) or _has(_SOURCE, cells[1])):
        return not _has(_SOURCE, cells[0])
    return _has(f"^(?:(?!{_SOURCE}).)*({_TARGET}).*({_SOURCE})", line.text)


def _readings(line: Line, separator: str, widths: set[int]) -> Iterator[Columns]:
    """A comment, or a line that is not split like the rows, must have as many cells as they."""
    text = line.text.strip().lstrip("# ") if is_comment(line) else line.text
    for candidate, mark in product((_REMARK.sub("", text), text), (separator, *SEPARATORS)):
        header = line._replace(text=candidate)
        names = trimmed(cells_of(header, mark))
        is_plain = mark == separator != BLANKS and not is_comment(line)
        if (is_plain or len(names) in widths) and not has_adjacent_numbers(header):
            source, target = (_find(side, names, is_comment(line)) for side in (_SOURCE, _TARGET))
            if len(source) == len(target) == 1 and source != target:
                yield Columns(names, source[0], target[0])


def _find(side: str, names: list[str], is_strict: bool) -> list[int]:
    """The columns that have just this side's name, or else those that mention it."""
    mentions = [column for column, name in enumerate(names) if _has(side, name)]
    exact = [c for c in mentions if not re.sub(f"{side}|{_FILLER}", "", names[c].lower())]
    return exact if exact or is_strict else mentions


def _has(pattern: str, text: str) -> bool:
    return bool(re.search(pattern, text, re.IGNORECASE))
