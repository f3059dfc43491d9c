"""The search for candidates, which goes only as far as the pair needs."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from ..fitting.pairing import Pairing, are_variants
from ..fitting.shape_pair import ShapePair
from ..guessing.alike import rank_as_alike
from ..guessing.candidate import Candidate
from ..guessing.sources import FIRST_SOURCES, FURTHER_SOURCES, guess_pairings
from ..guessing.unlike import rank_as_unlike
from ..progress import Progress
from ..shape.descriptors import PRECISE_FUNCTIONS
from .confidence import TIED_MARGIN, judge_first
from .doubts import TRUSTED, Verdict
from .revision import revised
from .scan_findings import Findings, search_as_scan
from .scan_signs import Sign, Suspicion, suspect_fused, suspect_open

SAME_SPECTRUM = 0.05  # The mean log ratio of eigenvalues. A pose changes them by less.
CLOSE_CALL = 2 * TIED_MARGIN  # The meshing alone can part the turns of one symmetric body so far.
SURE = 0.75  # With less confidence, a map that nothing has looked for yet may be the better one.
PLAUSIBLE = 0.15  # A drape of less confidence is no better a guess than a doubtful whole.


class _AsOneBody(NamedTuple):
    starts: list[Pairing]
    candidates: list[Candidate]
    verdict: Verdict
    is_settled: bool


def find_candidates(pair: ShapePair, progress: Progress) -> list[Candidate]:
    """Distinct whole-body maps, the best first."""
    return cast(list[Candidate], pair.remembered(_found_by, _whole_maps, progress=progress))


def search(pair: ShapePair, progress: Progress) -> Findings:
    """Whole-body maps, or drapes if those explain the pair better."""
    return pair.remembered(_found_by, _search, progress=progress)


def _found_by(
    pair: ShapePair, find: Callable[[ShapePair, Progress], Findings], progress: Progress
) -> Findings:
    """A search without the landmarks is needed anyway, to check them, and is often enough."""
    if not pair.pins:
        return find(pair, progress)
    earlier = pair.unpinned.remembered(_found_by, find, progress=progress.between(0, 0.45))
    found = revised(pair, earlier, progress.between(0.45, 0.55))
    return found or find(pair, progress.between(0.55, 1))


def _search(pair: ShapePair, progress: Progress) -> Findings:
    """The likelier kind of map is tried first."""
    opening = suspect_open(pair)
    if opening and opening.sign == Sign.WIDE_OPEN:
        return _search_wide_open(pair, opening, progress)
    _, candidates, verdict, is_settled = pair.remembered(
        _as_alike, progress=progress.between(0, 0.25)
    )
    if verdict.is_sound:
        if is_settled:
            return candidates
        opening = None  # It hides little, and a fit that both shapes pull on is the more exact.

    assert candidates[0].misfit is not None  # The best has always had a plate fit.
    sign, sides = opening or suspect_fused(pair, candidates[0].misfit, verdict.confidence)
    scans = search_as_scan(pair, sides, sign, progress.between(0.25, 0.5)) if sign else None
    if scans and scans.is_conclusive:
        return scans
    # A sound drape that finds no damage says that the plates failed for want of growth.
    if not is_settled or (scans and scans.is_trusted):
        candidates = pair.remembered(_as_unlike, progress=progress.between(0.5, 0.8))
        verdict = judge_first(pair, candidates)
    if verdict.is_sound:
        if not sign and TRUSTED <= verdict.confidence < SURE:  # Fused arms pass for missing ones.
            scans = search_as_scan(pair, sides, Sign.FUSED, progress.between(0.8, 1))
    else:
        if not opening and not (scans and scans.is_trusted):  # A part may have been closed.
            scans = search_as_scan(pair, [True, False], Sign.NONE, progress.between(0.8, 1))
        if scans and scans.verdict.confidence > max(verdict.confidence, PLAUSIBLE):
            return scans
    return scans if scans and scans.beats(candidates[0]) else candidates


def _search_wide_open(pair: ShapePair, opening: Suspicion, progress: Progress) -> Findings:
    """A whole character can be open too, at a hem or a neck. But only a sound map proves that."""
    scans = search_as_scan(pair, opening.sides, opening.sign, progress.between(0, 0.5))
    assert scans is not None  # Any anchors will do for a part.
    if scans.is_conclusive:
        return scans
    candidates = _whole_maps(pair, progress.between(0.5, 1))
    return candidates if judge_first(pair, candidates).is_sound else scans


def _whole_maps(pair: ShapePair, progress: Progress) -> list[Candidate]:
    """As one body, and if that settles nothing, as bodies of other proportions."""
    alike = pair.remembered(_as_alike, progress=progress.between(0, 0.3))
    if alike.is_settled:
        return alike.candidates
    return pair.remembered(_as_unlike, progress=progress.between(0.3, 1))


def _as_alike(pair: ShapePair, progress: Progress) -> _AsOneBody:
    starts = guess_pairings(pair, FIRST_SOURCES, progress.between(0, 0.5))
    found = rank_as_alike(pair, starts, progress.between(0.5, 1))
    verdict = judge_first(pair, found)
    return _AsOneBody(starts, found, verdict, _is_settled(pair, found, verdict))


def _as_unlike(pair: ShapePair, progress: Progress) -> list[Candidate]:
    alike = pair.remembered(_as_alike, progress=progress.between(0, 0))
    # A clear winner among the rigid plates needs only to grow.
    sources = FURTHER_SOURCES if alike.verdict.confidence < SURE else ()
    starts = [alike.candidates[0].fit.pairing, *alike.starts]
    starts += guess_pairings(pair, sources, progress.between(0, 0.1))
    return rank_as_unlike(pair, starts, progress.between(0.1, 1), sources)


def _is_settled(pair: ShapePair, candidates: list[Candidate], verdict: Verdict) -> bool:
    """Whether the shapes are one body, and no map of the body turned around comes close.

    Stance can settle such a tie. One between a pair of limbs is best left to the rigid plates.
    """
    best, *rivals = candidates
    assert best.misfit is not None  # The best has always had a plate fit.
    is_stretched = verdict.confidence >= SURE and _spectral_change(pair) < SAME_SPECTRUM
    close = [rival for rival in rivals if rival.score < best.score + CLOSE_CALL]
    return (best.misfit.is_close or is_stretched) and all(
        are_variants(best.fit.pairing, rival.fit.pairing, *pair.descriptors) for rival in close
    )


def _spectral_change(pair: ShapePair) -> float:
    ratios = pair.source.spectrum.eigenvalues / pair.target.spectrum.eigenvalues
    return float(np.abs(np.log(ratios[:PRECISE_FUNCTIONS])).mean())
