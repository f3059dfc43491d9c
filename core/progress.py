"""Progress reports, and cancelling through them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from .errors import Cancelled

ProgressCallback: TypeAlias = Callable[[str, float], object]


@dataclass(frozen=True)
class Progress:
    """Reports on one stretch of the whole job, from the fraction `start` to `end`."""

    callback: ProgressCallback | None = None
    start: float = 0.0
    end: float = 1.0

    def __call__(self, stage: str, fraction: float = 0.0) -> None:
        """Report `fraction` of this stretch; raise `Cancelled` if the callback answers False."""
        if self.callback is None:
            return
        answer = self.callback(stage, self._overall(fraction))
        if answer is not None and not answer:
            raise Cancelled(f"Cancelled while at: {stage}")

    def between(self, start: float, end: float) -> "Progress":
        return Progress(self.callback, self._overall(start), self._overall(end))

    def _overall(self, fraction: float) -> float:
        return self.start + fraction * (self.end - self.start)


SILENT = Progress()
