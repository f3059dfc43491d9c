"""Reading text files as people and their programs save them."""

import codecs
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
# A spreadsheet's error, such as #N/A or #REF!, is a broken cell and not a comment.
_COMMENT = re.compile(r"#(?!(N/A|[A-Z/0]+[!?])([,;\t]|$)).*")
_END_OF_FILE = "\x1a"  # Some Windows tools still append it.
_QUOTED_LENGTH = 40


class TextFileError(ValueError):
    """A text file cannot be read. The message names the file, the line and the cause."""


class Line(NamedTuple):
    """A line that says something, without its comment. Numbers start at 1."""

    path: Path
    number: int
    text: str

    def error(self, cause: str) -> TextFileError:
        return TextFileError(f'"{self.path.name}", line {self.number}: {cause}')

    def integer(self, word: str) -> int:
        try:
            return int(word)
        except ValueError:
            raise self.error(f"{quoted(word)} is not a whole number") from None

    def floats(self, words: Sequence[str]) -> list[float]:
        values = [as_number(word) for word in words]
        if None in values:
            word = words[values.index(None)]
            hint = ". Write decimals with a point" if "," in word else ""
            raise self.error(f"{quoted(word)} is not a finite number{hint}")
        return [value for value in values if value is not None]


def read_lines(path: Path) -> list[Line]:
    """The file's lines, whatever their endings, less blank ones and comments from # on."""
    text = _decode(path.read_bytes()).rstrip(_END_OF_FILE)
    rows = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    stripped = (_COMMENT.sub("", row).strip() for row in rows)
    return [Line(path, number, row) for number, row in enumerate(stripped, 1) if row]


def as_number(word: str) -> float | None:
    """The finite number that `word` spells, or None."""
    try:
        value = float(word)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def quoted(text: str) -> str:
    """Text from a file, made short and printable for a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:_QUOTED_LENGTH])
    return f'"{shown}..."' if len(text) > _QUOTED_LENGTH else f'"{shown}"'


def _decode(data: bytes) -> str:
    """Only the numbers matter, and every code page spells them alike, so none is guessed."""
    encoding = next((name for marks, name in _MARKS if data.startswith(marks)), None)
    if encoding is None and b"\0" in data[:64]:  # UTF-16 without a mark.
        encoding = "utf-16-be" if data[:64:2].count(0) > data[1:64:2].count(0) else "utf-16-le"
    return data.decode(encoding or "utf-8", errors="replace").replace("\ufeff", "")
