"""The search for drapes, with what it is worth."""

from dataclasses import dataclass
from typing import TypeAlias

from ..fitting.fit import Fit
from ..fitting.shape_pair import ShapePair
from ..guessing.candidate import Candidate
from ..progress import Progress
from ..scans.anchors import Anchors
from ..scans.scan_candidate import ScanCandidate
from ..scans.scan_pair import ScanPair
from ..scans.scan_search import decided, draped, find_scan_candidates, finished, polished
from .doubts import TRUSTED, Verdict
from .scan_confidence import TIED_MARGIN, UNRELATED_SCORE, judge_scan
from .scan_signs import Sign

LEAST_MERIT = 9.0  # Of anchors that are worth a fit. Unrelated shapes reach nearly this.
CLOSE_CALL = 1.5 * TIED_MARGIN  # A rival this near costs confidence, so it is worth a last fit.
ALIKE_MISFIT = -1.55  # Below it, a drape fits as one body in two poses does.
CLEAR_GAIN = 0.05  # In misfit, over a whole-body map.
ANCHORED = slice(None, None, 4)  # Of the patches of such a map.
LEAST_FUSED_SCALE = 0.75  # What fused limbs hide leaves more.
PART_SHARE = 0.75  # Whole-body maps have no chance with less.
JOINED_SHARE = 0.002  # Of the scan's area: what lies along a join the size of a palm.


@dataclass(frozen=True, eq=False)
class ScanFindings:
    """Ways to lay one shape over the other as over a damaged scan, the best first."""

    candidates: list[ScanCandidate]
    best: ScanCandidate  # After its last fit.
    verdict: Verdict
    sign: Sign  # Why they were looked for.

    def taking(self, rank: int) -> tuple[ScanCandidate, Verdict]:
        return (self.best, self.verdict) if rank == 0 else _judged(self.candidates, rank)

    @property
    def is_trusted(self) -> bool:
        return self.verdict.confidence >= TRUSTED

    @property
    def is_conclusive(self) -> bool:
        """Whether the damage is real, and no whole-body map need be heard."""
        if self.sign >= Sign.OPEN and self.best.drape.scale**2 < PART_SHARE:
            return self.best.score < UNRELATED_SCORE  # It is a part, if perhaps not this one.
        if self.sign == Sign.JOINED:
            return self.is_trusted
        return self.is_trusted and self._shows_damage and self.best.misfit < ALIKE_MISFIT

    def beats(self, whole: Candidate) -> bool:
        """Whether it fits clearly better than a drape that starts from a whole-body map.

        A tie among the drapes does not matter here: that map is no better for it.
        """
        if not (self.verdict.is_sound and self._shows_damage):
            return False
        rival = polished(draped(self.best.pair, _as_anchors(self.best.pair, whole.fit)))
        return self.best.misfit < rival.misfit - CLEAR_GAIN

    @property
    def _shows_damage(self) -> bool:
        return self.sign >= Sign.OPEN or self.best.joined_share > JOINED_SHARE


Findings: TypeAlias = list[Candidate] | ScanFindings


def search_as_scan(
    pair: ShapePair, sides: list[bool], sign: Sign, progress: Progress
) -> ScanFindings | None:
    """`sides` says for each way to try whether the target is the scan."""
    least_scale = LEAST_FUSED_SCALE if sign == Sign.FUSED else 0
    pairs = [ScanPair.of(pair, scan_is_target, least_scale) for scan_is_target in sides]
    candidates = find_scan_candidates(pairs, progress, 0 if sign == Sign.WIDE_OPEN else LEAST_MERIT)
    if not candidates:
        return None
    ranked, best = decided(candidates, CLOSE_CALL)
    return ScanFindings(ranked, best, judge_scan(best, ranked[0], ranked[1:]), sign)


def _as_anchors(pair: ScanPair, fit: Fit) -> Anchors:
    """`fit` moves the target onto the source."""
    model, scan = (shape.coarse.centers for shape in pair.descriptors)
    partners, turns = fit.pairing.to_source[ANCHORED], fit.rotations[ANCHORED]
    if pair.scan_is_target:
        return Anchors(1, scan[ANCHORED], model[partners], turns.swapaxes(1, 2), merit=1)
    return Anchors(1, scan[partners], model[ANCHORED], turns, merit=1)


def _judged(candidates: list[ScanCandidate], rank: int) -> tuple[ScanCandidate, Verdict]:
    final, rivals = finished(candidates[rank]), candidates[:rank] + candidates[rank + 1 :]
    return final, judge_scan(final, candidates[rank], rivals)
