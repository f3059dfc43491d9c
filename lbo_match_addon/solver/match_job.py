"""What is to be matched, and how."""

from dataclasses import dataclass, field
from typing import Any

from .joined_surface import JoinedSurface


@dataclass(frozen=True)
class Task:
    """One target, with its (source vertex, target vertex) landmarks on own vertices."""

    target: JoinedSurface
    landmarks: list[list[int]]


@dataclass(frozen=True)
class MatchJob:
    """`options` are keywords of the core's function for "AUTO", "IN_PLACE" or "PAPER"."""

    source: JoinedSurface
    tasks: list[Task]
    method: str = "AUTO"
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def surfaces(self) -> list[JoinedSurface]:
        return [self.source, *(task.target for task in self.tasks)]
