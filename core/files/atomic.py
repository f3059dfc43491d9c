"""Writing a file so that readers see all of it or none."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from secrets import token_hex

from .locks import when_unlocked


@contextmanager
def atomic_path(path: str | PathLike[str]) -> Iterator[Path]:
    """A fresh path beside `path`, with the same suffix, that replaces it if the block succeeds."""
    final = Path(path)
    # Short, because Windows limits a whole path to 260 characters.
    temporary = final.with_name(f".partial-{token_hex(6)}{final.suffix}")
    try:
        yield temporary
        when_unlocked(lambda: temporary.replace(final))
    finally:
        with suppress(OSError):  # It must not hide why the block failed.
            temporary.unlink()
