"""Answering landmarks from what the search without them found, which is often enough."""

from ..fitting.shape_pair import ShapePair
from ..guessing.candidate import Candidate
from ..guessing.from_landmarks import landmark_guesses
from ..guessing.revising import is_answered, revised_candidates
from ..progress import Progress
from ..scans.scan_candidate import APART, ScanCandidate
from ..scans.scan_search import polished
from .confidence import judge_first
from .doubts import TRUSTED
from .scan_confidence import judge_scan
from .scan_findings import Findings, ScanFindings
from .scan_signs import suspect_joined, suspect_open

NEAR_DRAPE = APART / 2  # A drape that passes this near a landmark can be drawn to it.


def revised(pair: ShapePair, earlier: Findings, progress: Progress) -> Findings | None:
    """Of the same kind as `earlier`. None if a new search may find more."""
    if isinstance(earlier, ScanFindings):
        return _revised_drapes(pair, earlier)
    return _revised_maps(pair, earlier, progress)


def _revised_maps(
    pair: ShapePair, earlier: list[Candidate], progress: Progress
) -> list[Candidate] | None:
    is_trusted = judge_first(pair.unpinned, earlier).confidence >= TRUSTED
    may_be_scan = suspect_joined(pair) or (suspect_open(pair) and not is_trusted)
    if is_answered(pair, earlier):
        found = revised_candidates(pair, earlier, [], progress)
    elif is_trusted and not may_be_scan:
        found = revised_candidates(pair, earlier, [landmark_guesses], progress)
    else:
        return None
    return None if may_be_scan and not judge_first(pair, found).is_sound else found


def _revised_drapes(pair: ShapePair, earlier: ScanFindings) -> ScanFindings | None:
    """The best drape, drawn to the landmarks, if it passes near them and is trusted then."""
    best, first, *rivals = (each.with_pins(pair) for each in (earlier.best, *earlier.candidates))
    if not _passes_near(best):
        return None
    final, rivals = polished(best), list(filter(_passes_near, rivals))
    found = ScanFindings([first, *rivals], final, judge_scan(final, first, rivals), earlier.sign)
    return found if found.is_trusted else None


def _passes_near(candidate: ScanCandidate) -> bool:
    return bool(candidate.misses.max() < NEAR_DRAPE * candidate.drape.scale)
