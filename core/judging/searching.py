"""The search for candidates, which goes only as far as the pair needs."""

from ..fitting.shape_pair import ShapePair
from ..guessing.alike import rank_as_alike
from ..guessing.candidate import Candidate
from ..guessing.sources import FIRST_SOURCES, FURTHER_SOURCES, guess_pairings
from ..guessing.unlike import rank_as_unlike
from ..progress import Progress
from .confidence import TIED_MARGIN
from .doubts import TRUSTED
from .evidence import lead_over

ALIKE_SCORE = -2.0  # Of `Misfit.score`. Below it, plates that may grow are no more accurate.


def find_candidates(pair: ShapePair, progress: Progress) -> list[Candidate]:
    """Distinct whole-body maps, the best first."""
    starts = guess_pairings(pair, FIRST_SOURCES, progress.between(0, 0.2))
    candidates = rank_as_alike(pair, starts, progress.between(0.2, 0.4))
    best = candidates[0]
    assert best.misfit is not None  # The best has always had a plate fit.
    lead, _ = lead_over(candidates[1:], best, best.fit.pairing, pair, TIED_MARGIN)
    if best.misfit.score() < ALIKE_SCORE and lead >= TRUSTED:
        return candidates
    further = guess_pairings(pair, FURTHER_SOURCES, progress.between(0.4, 0.45))
    return rank_as_unlike(pair, [best.fit.pairing, *starts, *further], progress.between(0.45, 1))
