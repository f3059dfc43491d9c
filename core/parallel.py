"""Running independent steps on several cores. No result depends on how many there are.

Threads gain only while NumPy and SciPy work on large arrays, outside the interpreter's lock.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from threading import Lock, Thread, get_ident
from typing import Any, TypeVar, cast

Result = TypeVar("Result")
Other = TypeVar("Other")
Function = TypeVar("Function", bound=Callable[..., Any])

MOST_THREADS = 4  # More would only wait for the lock.
BATCHES = 2  # Few, so that each has large arrays, and lets the other thread run.

_is_allowed = ContextVar("threads are allowed", default=True)
_lock, _turn = Lock(), Lock()
_helping = 0  # Threads that we started, less those that only wait for them.


@contextmanager
def without_threads() -> Iterator[None]:
    """For a host that does not support threads. Also a decorator."""
    token = _is_allowed.set(False)
    try:
        yield
    finally:
        _is_allowed.reset(token)


def in_turn(function: Function) -> Function:
    """The function, made to wait while another thread is in any that was wrapped so."""

    def waiting(*arguments: object, **options: object) -> object:
        with _turn:
            return function(*arguments, **options)

    return cast(Function, waiting)


def thread_number() -> int:
    return get_ident()


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(steps: Sequence[Callable[[], Result]]) -> list[Result]:
    """The results in order, or the error of the first step that fails. No thread outlives it.

    The calling thread takes the first step, and as many more as it gets to.
    """
    results: dict[int, Result] = {}
    errors: dict[int, BaseException] = {}
    waiting = iter(range(len(steps)))

    def work(index: int | None) -> None:
        while index is not None:
            try:
                results[index] = steps[index]()
            except BaseException as error:
                errors[index] = error
            index = None if errors else next(waiting, None)

    def assist(index: int) -> None:
        work(index)
        _count(-1)

    own = next(waiting, None)
    firsts = [next(waiting) for _ in range(_claim(len(steps) - 1))]
    helpers, left_over = [], [own]
    for index in firsts:
        helper = Thread(target=assist, args=[index], daemon=True)
        try:
            helper.start()
            helpers.append(helper)
        except RuntimeError:  # The system allows no more threads.
            _count(-1)
            left_over.append(index)
    for first in left_over:
        work(first)
    _wait_for(helpers)
    if errors:
        raise errors[min(errors)]
    return [results[index] for index in range(len(steps))]


def both(first: Callable[[], Result], second: Callable[[], Other]) -> tuple[Result, Other]:
    """`in_parallel` for two steps with different kinds of result."""
    one, other = in_parallel([first, second])
    return cast(Result, one), cast(Other, other)


def in_batches(
    step: Callable[[Sequence[Other]], list[Result]], items: Sequence[Other]
) -> list[Result]:
    """A result for each item, from a `step` that takes several at once.

    The batches are the same on any number of cores, since rounding may depend on them.
    """
    size = -(-len(items) // BATCHES) or 1
    batches = [items[start : start + size] for start in range(0, len(items), size)]
    return [each for found in in_parallel([partial(step, b) for b in batches]) for each in found]


def _claim(wanted: int) -> int:
    """How many of the `wanted` threads have a core to run on. They count as started."""
    global _helping
    with _lock:
        spare = min(core_count(), MOST_THREADS) - 1 - _helping if _is_allowed.get() else 0
        granted = max(min(wanted, spare), 0)
        _helping += granted
    return granted


def _wait_for(helpers: list[Thread]) -> None:
    """Meanwhile, their own steps may use this thread's core."""
    if helpers:
        _count(-1)
        try:
            for helper in helpers:
                helper.join()
        finally:
            _count(1)


def _count(change: int) -> None:
    global _helping
    with _lock:
        _helping += change
