"""Progress reports, and cancelling through them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from .errors import Cancelled
from .parallel import thread_number

ProgressCallback: TypeAlias = Callable[[str, float], object]


@dataclass(frozen=True)
class Progress:
    """Reports on one stretch of the whole job, from the fraction `start` to `end`."""

    callback: ProgressCallback | None = None
    start: float = 0.0
    end: float = 1.0
    thread: int = field(default_factory=thread_number)  # Others report nothing.

    def __call__(self, stage: str, fraction: float = 0.0) -> None:
        """Report `fraction` of this stretch; raise `Cancelled` if the callback answers False."""
        if self.callback is None or thread_number() != self.thread:
            return
        answer = self.callback(stage, self._overall(fraction))
        if answer is not None and not answer:
            raise Cancelled(f"Cancelled while at: {stage}")

    def between(self, start: float, end: float) -> "Progress":
        return replace(self, start=self._overall(start), end=self._overall(end))

    def shares(self, count: int) -> list["Progress"]:
        """Equal stretches, one after the other."""
        return [self.between(index / count, (index + 1) / count) for index in range(count)]

    def _overall(self, fraction: float) -> float:
        return self.start + fraction * (self.end - self.start)


SILENT = Progress()
