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
COMMENT = re.compile(r"#(?!(N/A|[A-Z/0]+[!?])([,;\t]|$)).*")
_END_OF_FILE = b"\x1a"  # Some Windows tools still append it.
_QUOTED_LENGTH = 40
_SAMPLE_BYTES = 256


class TextFileError(ValueError):
    """A text file cannot be read. The message names the file, the line and the cause."""


class Line(NamedTuple):
    """A line that is not blank. Numbers start at 1."""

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


def read_plain(path: Path) -> bytes:
    """The file with line feeds alone and without byte-order marks; as UTF-8 if it is Unicode.

    A legacy code page stays as it is. All of them spell numbers alike, so none is guessed.
    """
    data = path.read_bytes()
    if encoding := _wide_encoding(data):
        data = data.decode(encoding, errors="replace").encode()
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")  # Files that were joined have several.
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(_END_OF_FILE)


def read_lines(path: Path) -> list[Line]:
    """The lines as they are written. Bytes of a legacy code page become U+FFFD."""
    rows = read_plain(path).decode(errors="replace").split("\n")
    return [Line(path, number, row) for number, row in enumerate(rows, 1) if row.strip()]


def without_comments(lines: list[Line]) -> list[Line]:
    """The lines that say something before a #, stripped."""
    stripped = ((line, COMMENT.sub("", line.text).strip()) for line in lines)
    return [Line(line.path, line.number, text) for line, text in stripped if text]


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


def _wide_encoding(data: bytes) -> str | None:
    encoding = next((name for marks, name in _MARKS if data.startswith(marks)), None)
    # Without a mark, UTF-16 shows by zeros at every other byte. Padding has them at all bytes.
    surplus = data[:_SAMPLE_BYTES:2].count(0) - data[1:_SAMPLE_BYTES:2].count(0)
    if encoding is None and abs(surplus) > 2:
        return "utf-16-be" if surplus > 0 else "utf-16-le"
    return encoding
