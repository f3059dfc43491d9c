"""The candidates of a search without landmarks, where one of them already meets the landmarks."""

from ..fitting.pairing import ELSEWHERE
from ..fitting.shape_pair import ShapePair
from ..progress import Progress
from .alike import rank_as_alike
from .candidate import LANDMARK_PENALTY, Candidate
from .unlike import CONTENTION, rank_as_unlike


def revised_candidates(
    pair: ShapePair, earlier: list[Candidate], progress: Progress
) -> list[Candidate]:
    """The good ones that agree with the landmarks, fitted to them, then the rest; or none."""
    misses = {each: pair.pins.misses(*pair.descriptors, each.fit.pairing) for each in earlier}
    bar = earlier[0].score + CONTENTION
    agreeing = [each for each in earlier if each.score < bar and misses[each].max() < ELSEWHERE]
    if not agreeing:
        return []
    rank = rank_as_alike if earlier[0].fit.growth is None else rank_as_unlike
    revised = rank(pair, [each.fit.pairing for each in agreeing], progress)

    def outranked(each: Candidate) -> Candidate:
        penalty = LANDMARK_PENALTY * float(misses[each].mean())
        lag = max(each.score + penalty - agreeing[0].score, CONTENTION)
        return Candidate(each.fit, revised[0].score + lag, each.prior + penalty)

    rest = [outranked(each) for each in earlier if each not in agreeing]
    return revised + sorted(rest, key=lambda each: each.score)
