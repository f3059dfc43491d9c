"""The search for candidates, which goes only as far as the pair needs."""

from ..fitting.pairing import Pairing, are_variants
from ..fitting.shape_pair import ShapePair
from ..guessing.alike import rank_as_alike
from ..guessing.candidate import Candidate
from ..guessing.sources import FIRST_SOURCES, FURTHER_SOURCES, guess_pairings
from ..guessing.unlike import rank_as_unlike
from ..progress import Progress
from .confidence import TIED_MARGIN, judge_first
from .doubts import TRUSTED
from .revision import revised_drapes, revised_maps
from .scan_findings import ScanFindings, search_as_scan
from .scan_signs import Sign, Suspicion, suspect_fused, suspect_open

ALIKE_SCORE = -2.0  # Of `Misfit.score`. Below it, plates that may grow are no more accurate.
CLOSE_CALL = 2 * TIED_MARGIN  # The meshing alone can part the turns of one symmetric body so far.
SURE = 0.75  # A map of less confidence may have a rival not yet guessed, or a fused arm.
PLAUSIBLE = 0.15  # A drape of less confidence is no better a guess than a doubtful whole.


def find_candidates(pair: ShapePair, progress: Progress) -> list[Candidate]:
    """Distinct whole-body maps, the best first."""
    if pair.pins:
        earlier = find_candidates(pair.unpinned, progress.between(0, 0.45))
        if revised := revised_maps(pair, earlier, progress.between(0.45, 0.55)):
            return revised
        progress = progress.between(0.55, 1)
    return _whole_maps(pair, progress)


def search(pair: ShapePair, progress: Progress) -> list[Candidate] | ScanFindings:
    """Whole-body maps, or drapes if those explain the pair better."""
    return pair.remembered(_search_with_landmarks if pair.pins else _search, progress=progress)


def _search_with_landmarks(pair: ShapePair, progress: Progress) -> list[Candidate] | ScanFindings:
    """The search without them is needed anyway, to check them."""
    earlier = search(pair.unpinned, progress.between(0, 0.45))
    revised = (
        revised_drapes(pair, earlier)
        if isinstance(earlier, ScanFindings)
        else revised_maps(pair, earlier, progress.between(0.45, 0.55))
    )
    return revised or _search(pair, progress.between(0.55, 1))


def _search(pair: ShapePair, progress: Progress) -> list[Candidate] | ScanFindings:
    """The likelier kind of map is tried first."""
    opening = suspect_open(pair)
    if opening and opening.sign == Sign.WIDE_OPEN:
        return _search_wide_open(pair, opening, progress)
    _, candidates = pair.remembered(_as_alike, progress=progress.between(0, 0.25))
    best, verdict = candidates[0], judge_first(pair, candidates)
    if verdict.is_sound:
        if _is_settled(pair, candidates):
            return candidates
        opening = None  # It hides little, and a fit that both shapes pull on is the more exact.

    assert best.misfit is not None  # The best has always had a plate fit.
    sign, sides = opening or suspect_fused(pair, best.misfit, verdict.confidence)
    scans = search_as_scan(pair, sides, sign, progress.between(0.25, 0.5)) if sign else None
    if scans and scans.is_conclusive:
        return scans
    # A sound drape that finds no damage says that the plates failed for want of growth.
    if not _is_settled(pair, candidates) or (scans and scans.is_trusted):
        candidates = pair.remembered(_as_unlike, progress=progress.between(0.5, 0.8))
    verdict = judge_first(pair, candidates)
    if verdict.is_sound:
        if not sign and TRUSTED <= verdict.confidence < SURE:
            scans = search_as_scan(pair, sides, Sign.FUSED, progress.between(0.8, 1))
        return scans if scans and scans.beats(candidates[0]) else candidates
    if not opening and not (scans and scans.is_trusted):  # A part may have been closed.
        scans = search_as_scan(pair, [True, False], Sign.NONE, progress.between(0.8, 1))
    bar = max(verdict.confidence, PLAUSIBLE)
    return scans if scans and scans.verdict.confidence > bar else candidates


def _search_wide_open(
    pair: ShapePair, opening: Suspicion, progress: Progress
) -> list[Candidate] | ScanFindings:
    """A whole character can be open too, at a hem or a neck. But only a sound map proves that."""
    scans = search_as_scan(pair, opening.sides, opening.sign, progress.between(0, 0.5))
    assert scans is not None  # Any anchors will do for a part.
    if scans.is_conclusive:
        return scans
    candidates = _whole_maps(pair, progress.between(0.5, 1))
    return candidates if judge_first(pair, candidates).is_sound else scans


def _as_alike(pair: ShapePair, progress: Progress) -> tuple[list[Pairing], list[Candidate]]:
    starts = guess_pairings(pair, FIRST_SOURCES, progress.between(0, 0.5))
    return starts, rank_as_alike(pair, starts, progress.between(0.5, 1))


def _whole_maps(pair: ShapePair, progress: Progress) -> list[Candidate]:
    """As one body, and if that settles nothing, as bodies of other proportions."""
    _, alike = pair.remembered(_as_alike, progress=progress.between(0, 0.3))
    if _is_settled(pair, alike):
        return alike
    return pair.remembered(_as_unlike, progress=progress.between(0.3, 1))


def _as_unlike(pair: ShapePair, progress: Progress) -> list[Candidate]:
    starts, alike = pair.remembered(_as_alike, progress=progress.between(0, 0))
    # A clear winner among the rigid plates needs only to grow.
    sources = FURTHER_SOURCES if judge_first(pair, alike).confidence < SURE else ()
    starts = [alike[0].fit.pairing, *starts]
    starts += guess_pairings(pair, sources, progress.between(0, 0.1))
    return rank_as_unlike(pair, starts, progress.between(0.1, 1), sources)


def _is_settled(pair: ShapePair, candidates: list[Candidate]) -> bool:
    """Whether the best fits as one body does, and no map of the body turned around comes close.

    Stance can settle such a tie. One between a pair of limbs is best left to the rigid plates.
    """
    best, *rivals = candidates
    assert best.misfit is not None  # The best has always had a plate fit.
    close = [rival for rival in rivals if rival.score < best.score + CLOSE_CALL]
    return best.misfit.score() < ALIKE_SCORE and all(
        are_variants(best.fit.pairing, rival.fit.pairing, *pair.descriptors) for rival in close
    )
