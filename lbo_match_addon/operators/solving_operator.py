"""The base of operators that match."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from bpy.types import Context

from ..actions.match_summary import verdict
from ..scene.character import Character
from ..scene.membership import check_characters
from ..scene.records import LOW_CONFIDENCE
from .background_operator import BackgroundOperator

if TYPE_CHECKING:
    from ...core import Match
    from ..solver.match_job import MatchJob
    from ..worker.worker_process import Worker


class Request(NamedTuple):
    source: Character
    targets: list[Character]
    method: str
    options: dict[str, Any]


class SolvingOperator(BackgroundOperator):
    """Subclasses implement `request`."""

    def request(self, context: Context, *, interactive: bool) -> Request:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        from ..actions.match_objects import read_job
        from ..solver.solve_job import solve_in_blender

        request = self.request(context, interactive=False)
        self._apply(request.source, request.targets, solve_in_blender(read_job(*request)))

    def begin(self, context: Context) -> tuple[MatchJob, list[Character]]:
        from ..actions.match_objects import read_job

        request = self.request(context, interactive=True)
        return read_job(*request), [request.source, *request.targets]

    def conclude(self, context: Context, worker: Worker, characters: list[Character]) -> None:
        matches, (source, *targets) = worker.matches(), characters
        check_characters(source, targets)
        self._apply(source, targets, matches)

    def _apply(
        self, source: Character, targets: Sequence[Character], matches: Sequence[Match]
    ) -> None:
        from ..actions.match_objects import apply_matches

        results = zip(targets, apply_matches(source, targets, matches), strict=True)
        # The most doubtful comes last, and so stays in the status bar.
        for target, match in sorted(results, key=lambda each: -each[1].confidence):
            for warning in match.warnings:
                self.report({"WARNING"}, f"{target.name}: {warning}")
            self.report(
                {"WARNING" if match.confidence < LOW_CONFIDENCE else "INFO"},
                f"{target.name}: {verdict(target.root.lbo_match).title} ({match.confidence:.0%})",
            )
