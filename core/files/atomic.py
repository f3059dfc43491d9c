"""Writing a file so that readers see all of it or none."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from uuid import uuid4


@contextmanager
def atomic_path(path: str | PathLike[str]) -> Iterator[Path]:
    """A fresh path beside `path`, with the same suffix, that replaces it if the block succeeds."""
    final = Path(path)
    temporary = final.with_name(f".partial-{uuid4().hex}{final.suffix}")
    try:
        yield temporary
        temporary.replace(final)
    finally:
        temporary.unlink(missing_ok=True)
