"""Whether a drape puts the scan in the right place. As in `confidence`, the lowest value counts."""

import numpy as np
from scipy.special import expit

from ..arrays import Floats, bell, group_totals
from ..scans.draping import SAMPLES
from ..scans.scan_candidate import APART, ScanCandidate
from .doubts import AMBIGUOUS_PART, OUTRANKED, RECONNECTED, TRUSTED, UNLIKE, UNMATCHED, Verdict

# Each is where a value falls to one half.
UNRELATED_SCORE, SCORE_SPREAD = -2.4, 0.08  # Parts of other species score about -2.
TIED_MARGIN = 0.2  # A left hand leads a right one by a little more.
STRAY_SLIP, STRAY_SHARE = 0.035, 0.06  # So much of the scan, this far from the model, is a limb.
# A scan with less area on its borders has lost no limb. One that shows less than this has sunk.
CLOSED_BELOW, SUNK_LIMB = 0.003, 0.15
TORN_SHARE = 0.03  # Of a part: a tear once around the trunk.
FAIRLY_EXPLAINED = 0.4  # What a good fit to another body reaches.


def judge_scan(final: ScanCandidate, chosen: ScanCandidate, rivals: list[ScanCandidate]) -> Verdict:
    """`final` is `chosen` after its last fit. `local` is for the scan's coarse patches."""
    pair, shares, left = final.pair, final.draper.shares, final.drape.residuals
    patches = pair.scan.descriptors.coarse

    def by_patch(values: Floats) -> Floats:
        patch = patches.of_vertex[SAMPLES]
        sums, areas = (group_totals(patch, w, len(patches)) for w in (values * shares, shares))
        return patches.blurred(sums, 1) / (patches.blurred(areas, 1) + 1e-12)

    related = float(expit((UNRELATED_SCORE - final.score) / SCORE_SPREAD))
    local = np.minimum(by_patch(left.explained) * (TRUSTED / FAIRLY_EXPLAINED), related**0.5)
    lead = 1.0
    for rival in rivals:
        certainty = 1 - float(bell(max(rival.standing - chosen.standing, 0), TIED_MARGIN))
        agreement = by_patch(bell(chosen.separation(rival), APART))
        lead, local = min(lead, certainty), np.minimum(local, np.maximum(certainty, agreement))
    sides = ("target", "source") if pair.scan_is_target else ("source", "target")
    findings = {
        UNLIKE: related,
        AMBIGUOUS_PART: lead,
        RECONNECTED: min(float(bell(final.torn_share, TORN_SHARE)), _shows_all_limbs(final)),
        UNMATCHED.format(*sides): float(bell(shares @ (left.slip > STRAY_SLIP), STRAY_SHARE)),
    }
    warnings = [text for text, value in findings.items() if value < TRUSTED]
    if any(rival.standing < chosen.standing - TIED_MARGIN for rival in rivals):
        warnings = [OUTRANKED]
    elif UNLIKE in warnings:
        warnings = [UNLIKE]
    return Verdict(min(findings.values()), local, warnings)


def _shows_all_limbs(final: ScanCandidate) -> float:
    """Only a scan with borders may lack one."""
    pair, (model, scan) = final.pair, final.pair.descriptors
    if pair.damage.is_border @ scan.fine.areas > CLOSED_BELOW:
        return 1.0
    landed = final.draper.landed(final.drape.partners, final.drape.scale)
    shown = [
        landed[each.patches].sum() / model.coarse.areas[each.patches].sum() for each in pair.limbs
    ]
    return 1 - float(bell(min(shown, default=1), SUNK_LIMB))
