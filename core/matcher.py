"""The default method, stage by stage."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Ints
from .blas import one_thread
from .judging.choice import AsWorn, Searched, choose_map, choose_other_side, choose_unmirrored
from .paper.parameters import Settings, require_integer
from .progress import Progress
from .projection.placement import Outcome, meet_exactly
from .projection.routes import follow
from .projection.same_order import keep_vertex_order
from .regions.face_pairing import are_on_faces
from .registration.shape_pair import ShapePair
from .reporting.assembly import assemble_match
from .reporting.readout import read_eigenfunctions
from .result import Match
from .shape.preparation import PreparedShape

MAX_CANDIDATE = 2**31 - 1


@dataclass(frozen=True)
class Options:
    """As `match` describes them."""

    count: int = Settings.count
    candidate: int = 0
    mirrored: bool = False

    def __post_init__(self) -> None:
        Settings(self.count)
        require_integer("candidate", self.candidate, 0, MAX_CANDIDATE)


class Matcher:
    """Matches two shapes again and again, and keeps what its searches found.

    No result depends on what was asked before. `landmarks` (k, 2) must have been checked.
    """

    def __init__(self, source: PreparedShape, target: PreparedShape) -> None:
        self.source, self.target = source, target
        self._latest = ShapePair(source, target)

    @one_thread()
    def match(self, landmarks: Ints, options: Options, progress: Progress) -> Match:
        is_mirrored = bool(options.mirrored)
        on_faces = are_on_faces(self.source, self.target, landmarks) & (not is_mirrored)
        pair = self.pair(landmarks[~on_faces])
        choose = choose_other_side if is_mirrored else choose_map
        choice = choose(pair, options.candidate, progress.between(0, 0.5))
        if not isinstance(choice.route, Searched):
            pair = self.pair(landmarks)
        outcome = follow(pair, choice.route, landmarks[on_faces], progress.between(0.5, 0.95))
        if not (is_worn := isinstance(choice.route, AsWorn)):
            keep_vertex_order(self.source, self.target, landmarks, outcome.placement)
        return replace(
            self._reported(landmarks, outcome, options, progress),
            method="in_place" if is_worn else "auto",
            candidate=choice.rank,
            candidate_count=choice.offered,
            mirrored=is_mirrored,
        )

    @one_thread()
    def match_in_place(self, landmarks: Ints, options: Options, progress: Progress) -> Match:
        outcome = follow(self.pair(landmarks), AsWorn(), landmarks[:0], progress.between(0.5, 0.95))
        return replace(self._reported(landmarks, outcome, options, progress), method="in_place")

    @one_thread()
    def match_unmirrored(self, hints: Ints, options: Options, progress: Progress) -> Match:
        """For a mirror image and its original, between which a mirrored map would say nothing.

        The `hints` (k, 2) steer the search as landmarks do, but need not be met.
        """
        route = choose_unmirrored(self.pair(hints), 0, progress.between(0, 0.5)).route
        assert isinstance(route, Searched)
        pair, none = route.pair.unpinned, hints[:0]
        outcome = follow(pair, route._replace(pair=pair), none, progress.between(0.5, 0.95))
        return self._reported(none, outcome, options, progress)

    def pair(self, landmarks: Ints) -> ShapePair:
        pair = self._latest  # Two targets that are copies share a matcher, in two threads.
        if not np.array_equal(landmarks, pair.pins.inputs):
            pair = self._latest = pair.with_landmarks(landmarks)
        return pair

    def _reported(
        self, landmarks: Ints, outcome: Outcome, options: Options, progress: Progress
    ) -> Match:
        source, target = self.source, self.target
        meet_exactly(source, target, landmarks, outcome.placement)
        progress("Reading off the signs", 0.95)
        functions = read_eigenfunctions(source, target, outcome.placement, Settings(options.count))
        found = assemble_match(source, target, outcome, functions, landmarks)
        progress("Done", 1)
        return found
