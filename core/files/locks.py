"""Windows refuses to replace, rename or delete a file that is open, and to open one meanwhile.

Virus scanners and indexers open every new file for a moment, so this also concerns private files.
"""

import atexit
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")

PAUSES = tuple(0.005 * 2**attempt for attempt in range(9))  # In seconds; 2.6 in all.


def when_unlocked(action: Callable[[], Result]) -> Result:
    """The result of `action`, which is tried again for a while if access is denied."""
    for pause in PAUSES:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


@contextmanager
def scratch_folder(prefix: str) -> Iterator[Path]:
    """A temporary folder. Leaving it never fails: what is locked is deleted when Python exits."""
    folder = Path(tempfile.mkdtemp(prefix=prefix))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        if folder.exists():
            atexit.register(shutil.rmtree, folder, ignore_errors=True)
