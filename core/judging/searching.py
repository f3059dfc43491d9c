"""The search for candidates, which goes only as far as the pair needs."""

from ..fitting.pairing import are_variants
from ..fitting.shape_pair import ShapePair
from ..guessing.alike import rank_as_alike
from ..guessing.candidate import Candidate
from ..guessing.sources import FIRST_SOURCES, FURTHER_SOURCES, guess_pairings
from ..guessing.unlike import rank_as_unlike
from ..progress import Progress
from .confidence import TIED_MARGIN

ALIKE_SCORE = -2.0  # Of `Misfit.score`. Below it, plates that may grow are no more accurate.


def find_candidates(pair: ShapePair, progress: Progress) -> list[Candidate]:
    """Distinct whole-body maps, the best first."""
    starts = guess_pairings(pair, FIRST_SOURCES, progress.between(0, 0.2))
    candidates = rank_as_alike(pair, starts, progress.between(0.2, 0.4))
    if _is_settled(pair, candidates):
        return candidates
    starts = [candidates[0].fit.pairing, *starts]
    starts += guess_pairings(pair, FURTHER_SOURCES, progress.between(0.4, 0.45))
    return rank_as_unlike(pair, starts, progress.between(0.45, 1))


def _is_settled(pair: ShapePair, candidates: list[Candidate]) -> bool:
    """Whether the best fits as one body does, and no map of the body turned around comes close.

    Stance can settle such a tie. One between a pair of limbs is best left to the rigid plates.
    """
    best, *rivals = candidates
    assert best.misfit is not None  # The best has always had a plate fit.
    close = [rival for rival in rivals if rival.score < best.score + TIED_MARGIN]
    return best.misfit.score() < ALIKE_SCORE and all(
        are_variants(best.fit.pairing, rival.fit.pairing, *pair.descriptors) for rival in close
    )
