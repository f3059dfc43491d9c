"""The candidates of a search without landmarks, fitted again to landmarks."""

from ..fitting.pairing import ELSEWHERE
from ..fitting.shape_pair import ShapePair
from ..progress import Progress
from .alike import rank_as_alike
from .candidate import LANDMARK_PENALTY, Candidate
from .from_landmarks import landmark_guesses
from .sources import guess_pairings
from .unlike import CONTENTION, rank_as_unlike


def revised_candidates(
    pair: ShapePair, earlier: list[Candidate], progress: Progress
) -> list[Candidate]:
    """The good ones that agree with the landmarks, fitted to them, then the rest; or none."""
    bar = earlier[0].score + CONTENTION
    agreeing = [
        each
        for each in earlier
        if each.score < bar
        and pair.pins.misses(*pair.descriptors, each.fit.pairing).max() < ELSEWHERE
    ]
    if not agreeing:
        return []
    rank = rank_as_alike if earlier[0].fit.growth is None else rank_as_unlike
    revised = rank(pair, [each.fit.pairing for each in agreeing], progress)
    return revised + _outranked(pair, earlier, agreeing, revised[0])


def steered_candidates(
    pair: ShapePair, earlier: list[Candidate], progress: Progress
) -> list[Candidate]:
    """For one body: the map that the landmarks suggest and the nearest `earlier`, then the rest."""
    nearest = min(earlier, key=lambda each: each.score + _penalty(pair, each))
    suggested = guess_pairings(pair, [landmark_guesses], progress.between(0, 0.3))
    steered = rank_as_alike(pair, [nearest.fit.pairing, *suggested], progress.between(0.3, 1))
    return steered + _outranked(pair, earlier, [nearest], steered[0])


def _outranked(
    pair: ShapePair, earlier: list[Candidate], refitted: list[Candidate], best: Candidate
) -> list[Candidate]:
    """Those that were not `refitted`, scored as far behind the new `best` as they are."""
    rest = []
    for each in earlier:
        if each not in refitted:
            penalty = _penalty(pair, each)
            lag = max(each.score + penalty - refitted[0].score, CONTENTION)
            rest.append(Candidate(each.fit, best.score + lag, each.prior + penalty))
    return sorted(rest, key=lambda each: each.score)


def _penalty(pair: ShapePair, candidate: Candidate) -> float:
    return LANDMARK_PENALTY * pair.pins.mean_miss(*pair.descriptors, candidate.fit.pairing)
