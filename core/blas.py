"""Keeping OpenBLAS to one thread while a match runs.

A match makes thousands of small matrix products. NumPy and SciPy each bring a pool of threads
that spin while they wait, and on a busy machine that makes a match several times as slow.
Where no OpenBLAS is found, nothing changes.
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import product
from pathlib import Path

import numpy
import scipy

_users: list[object] = []  # Calls in progress; only the last to leave restores the counts.
_saved_counts: list[int] = []


@contextmanager
def one_thread() -> Iterator[None]:
    """Also works as a decorator."""
    if not _users:
        _saved_counts[:] = thread_counts()
        for _, set_count in _controls():
            set_count(1)
    _users.append(None)
    try:
        yield
    finally:
        _users.pop()
        if not _users:
            for (_, set_count), count in zip(_controls(), _saved_counts, strict=True):
                set_count(count)


def thread_counts() -> list[int]:
    return [get_count() for get_count, _ in _controls()]


@cache
def _controls() -> list[tuple[Callable[[], int], Callable[[int], None]]]:
    """The getter and setter of each OpenBLAS that the NumPy and SciPy wheels bundle."""
    controls: list[tuple[Callable[[], int], Callable[[int], None]]] = []
    for path in _bundled_libraries():
        try:
            library = ctypes.CDLL(str(path))
        except OSError:
            continue
        for prefix, suffix in product(("", "scipy_"), ("", "64_")):
            names = [f"{prefix}openblas_{verb}_num_threads{suffix}" for verb in ("get", "set")]
            if all(hasattr(library, name) for name in names):
                controls.append((library[names[0]], library[names[1]]))
    return controls


def _bundled_libraries() -> Iterator[Path]:
    for package in numpy, scipy:
        folder = Path(str(package.__file__)).parent
        for place in folder.with_suffix(".libs"), folder / ".libs", folder / ".dylibs":
            yield from place.glob("*openblas*")
