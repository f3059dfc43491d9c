"""Keeping BLAS to one thread while a match runs.

A match makes thousands of small matrix products. NumPy and SciPy each bring a pool of threads
that spin while they wait, and on a busy machine that makes a match several times as slow.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  A library's threads are found only once it is loaded.

from .parallel import in_turn

_limits: list[Any] = []  # For each call in progress, the one limit that they share.


@contextmanager
def one_thread() -> Iterator[None]:
    """Also a decorator. The limit is the whole process's, so the last caller to leave lifts it."""
    if (pools := _thread_pools()) is None:
        yield
        return
    _enter(pools)
    try:
        yield
    finally:
        _leave(pools)


@in_turn
def _enter(pools: Any) -> None:
    _limits.append(_limits[0] if _limits else pools.limit(limits=1))
    _hand_over(pools)


@in_turn
def _leave(pools: Any) -> None:
    limit = _limits.pop()
    if not _limits:
        limit.restore_original_limits()
        _hand_over(pools)


def _hand_over(pools: Any) -> None:
    """threadpoolctl 3.8 ignores other threads until the one that set a limit leaves a block."""
    with pools.limit():
        pass


@cache
def _thread_pools() -> Any:
    """None where the core was installed beside NumPy and SciPy alone. It is then only slower."""
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:
        return None
    return ThreadpoolController().select(user_api="blas")
