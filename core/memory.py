"""Doing a piece of work on an object once."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Result = TypeVar("Result")


class Memoizing:
    """For frozen dataclasses. A copy by `replace` starts afresh."""

    def memoized(self, work: Callable[..., Result], *arguments: Hashable, **helpers: Any) -> Result:
        """`work(self, *arguments, **helpers)`, where the `helpers` do not change the result.

        The result is shared, so it must not be changed. Nor should it refer to `self`, since such
        a circle would keep the arrays until the garbage collector runs.
        """
        known, key = self.__dict__.setdefault("_known", {}), (work, *arguments)
        if key not in known:
            known[key] = work(self, *arguments, **helpers)
        return known[key]
