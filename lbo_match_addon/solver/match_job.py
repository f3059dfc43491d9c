"""What is to be matched, and how."""

from dataclasses import dataclass, field, replace
from typing import Any

from ...core import Match
from .joined_surface import JoinedSurface


@dataclass(frozen=True)
class Task:
    """One target, with its (source vertex, target vertex) landmarks on own vertices."""

    target: JoinedSurface
    landmarks: list[list[int]]


@dataclass(frozen=True)
class MatchJob:
    """`options` are keywords of the core's function for "AUTO", "IN_PLACE" or "PAPER".

    With `source_at_rest`, each target is matched to the one of the two poses that it fits better.
    """

    source: JoinedSurface
    tasks: list[Task]
    method: str = "AUTO"
    options: dict[str, Any] = field(default_factory=dict)
    source_at_rest: JoinedSurface | None = None

    @property
    def surfaces(self) -> list[JoinedSurface]:
        """The source, the targets, and then the source at rest."""
        at_rest = [self.source_at_rest] if self.source_at_rest else []
        return [self.source, *(task.target for task in self.tasks), *at_rest]

    @property
    def is_correctable(self) -> bool:
        return self.method == "AUTO" and len(self.tasks) == 1

    def again(self, landmarks: list[list[int]]) -> "MatchJob":
        """What Match Again would ask for, once the one target has these `landmarks`."""
        options = {name: value for name, value in self.options.items() if name == "count"}
        return replace(self, tasks=[replace(self.tasks[0], landmarks=landmarks)], options=options)

    def corrections(self, match: Match) -> list["MatchJob"]:
        """What Try Next Candidate and Swap Sides would ask for after this job's one `match`."""
        if not self.is_correctable or match.method != "auto":
            return []
        same = {**self.options, "candidate": match.candidate, "mirrored": match.mirrored}
        changes = {"candidate": match.candidate + 1}, {"mirrored": not match.mirrored}
        return [replace(self, options=same | change) for change in changes]
