"""The candidates of a search without landmarks, fitted again to landmarks."""

from ..fitting.pairing import ELSEWHERE
from ..fitting.shape_pair import ShapePair
from ..progress import Progress
from .alike import rank_as_alike
from .candidate import Candidate, landmark_penalty
from .sources import Source, guess_pairings
from .unlike import CONTENTION, rank_as_unlike

MOST_REFITTED = 3


def is_answered(pair: ShapePair, earlier: list[Candidate]) -> bool:
    """Whether the one that suits the landmarks best is a good one, and passes near them all."""
    nearest = min(earlier, key=lambda each: each.score + _penalty(pair, each))
    misses = pair.pins.misses(*pair.descriptors, nearest.fit.pairing)
    return bool(nearest.score < earlier[0].score + CONTENTION and misses.max() < ELSEWHERE)


def revised_candidates(
    pair: ShapePair, earlier: list[Candidate], sources: list[Source], progress: Progress
) -> list[Candidate]:
    """Those that suit the landmarks best, fitted to them, and then the rest.

    The guesses of the `sources` compete too.
    """
    charged = {each: each.score + _penalty(pair, each) for each in earlier}
    order = sorted(earlier, key=charged.__getitem__)
    lags = [charged[each] - charged[order[0]] for each in order]
    close = sum(lag < CONTENTION for lag in lags[:MOST_REFITTED])
    starts = [each.fit.pairing for each in order[:close]]
    starts += guess_pairings(pair, sources, progress.between(0, 0.3))
    rank = rank_as_alike if earlier[0].is_one_body else rank_as_unlike
    revised = rank(pair, starts, progress.between(0.3, 1))
    return revised + [
        Candidate(each.fit, revised[0].score + lag, each.prior + charged[each] - each.score)
        for each, lag in zip(order[close:], lags[close:], strict=True)
    ]


def _penalty(pair: ShapePair, candidate: Candidate) -> float:
    return landmark_penalty(pair, candidate.fit.pairing, is_one_body=candidate.is_one_body)
