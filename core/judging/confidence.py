"""Whether a map pairs the parts rightly.

Each kind of evidence gives a value from 0 to 1, and the lowest counts. The constants are where a
value falls to one half: between the worst that right maps reach, and what wrong maps and
unrelated, cut, fused or featureless shapes reach.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from ..arrays import Bools, Floats, Ints, bell
from ..fitting.refinement import FinalFit
from ..fitting.shape_pair import ShapePair
from ..guessing.candidate import SCORE_NOISE, Candidate
from ..shape.descriptors import Descriptors
from ..small_matrices import det
from .doubts import (
    DISPUTED,
    OUTRANKED,
    RECONNECTED,
    TIED,
    TRUSTED,
    UNLIKE,
    UNMATCHED,
    Verdict,
    at_vertices,
)
from .evidence import Evidence, gather_evidence, lead_over

# Between poses of one body. Every region must have its counterpart, and fit it.
TIED_MARGIN = 0.05  # Of the runner-up's score over the winner's.
STRAIN, GAP = 25.0, 0.015
# Between different bodies. A hat, a tail or a larger head is no fault.
UNRELATED_SCORE, SCORE_SPREAD = -1.68, 0.05
PERFECT_SCORE = -3.5  # Scores below it differ by the meshing alone, as on the turns of a cube.
UNCOVERED_SHARE, DISCONNECTED_SHARE = 0.17, 0.06

OFF_SURFACE = 0.02  # For closest points, the distance to the source.
NOTABLE_SHARE = 0.02  # Of a surface.
ASTRAY = 0.12  # For the paper's map, the distance from the default method's.


def judge_final(
    pair: ShapePair, fit: FinalFit, chosen: Candidate, rivals: list[Candidate]
) -> Verdict:
    """`local` is for the target's input vertices."""
    refined = replace(chosen, fit=fit.plates, misfit=fit.misfit)
    return at_vertices(pair.target, _judge(pair, [refined, *rivals], chosen.is_one_body))


def judge_first(pair: ShapePair, candidates: list[Candidate]) -> Verdict:
    """On the first of `candidates`. `local` is for the target's coarse patches."""
    return _judge(pair, candidates, candidates[0].is_one_body)


def _judge(pair: ShapePair, candidates: list[Candidate], is_one_body: bool) -> Verdict:
    (source, target), (chosen, *rivals) = pair.descriptors, candidates
    pairing = chosen.fit.pairing
    swelling = det(chosen.fit.stretches(target.limb_axes)) ** (2 / 3)
    on_source = gather_evidence(source, target, pairing.swapped(), 1 / swelling[pairing.to_target])
    on_target = gather_evidence(target, source, pairing, swelling)
    margin = TIED_MARGIN if is_one_body else SCORE_NOISE
    if not is_one_body:
        chosen, *rivals = (
            replace(each, score=max(each.score, PERFECT_SCORE)) for each in candidates
        )
    lead, undisputed = lead_over(rivals, chosen, pairing, pair, margin)
    if is_one_body:
        findings, local = _as_one_body(chosen, on_source, on_target)
    else:
        findings, local = _as_different_bodies(pair, chosen, on_source, on_target)
    findings[TIED] = lead

    warnings = [text for text, value in findings.items() if value < TRUSTED]
    if lead < TRUSTED and any(rival.score < chosen.score - margin for rival in rivals):
        warnings = [OUTRANKED]
    elif UNLIKE in warnings or len(warnings) > 2:  # Unrelated shapes set off the rest as well.
        warnings = [UNLIKE]
    return Verdict(min(findings.values()), np.minimum(local, undisputed), warnings)


def _as_one_body(
    chosen: Candidate, source: Evidence, target: Evidence
) -> tuple[dict[str, float], Floats]:
    assert chosen.misfit is not None  # Whatever is judged has had a plate fit.
    joined = [np.minimum(each.connected, each.in_proportion) for each in (source, target)]
    findings = {
        UNMATCHED.format("source", "target"): float(source.covered.min()),
        UNMATCHED.format("target", "source"): float(target.covered.min()),
        RECONNECTED: float(min(each.min() for each in joined)),
    }
    local = [
        target.covered,
        source.covered[chosen.fit.pairing.to_source],
        joined[1],
        bell(target.regions @ chosen.misfit.strain, STRAIN),
        bell(target.regions @ chosen.misfit.gap, GAP),
    ]
    return findings, np.minimum.reduce(local)


def _as_different_bodies(
    pair: ShapePair, chosen: Candidate, source: Evidence, target: Evidence
) -> tuple[dict[str, float], Floats]:
    source_areas, target_areas = (shape.coarse.areas for shape in pair.descriptors)
    related = float(expit((UNRELATED_SCORE - chosen.score + chosen.prior) / SCORE_SPREAD))
    uncovered = source_areas @ (1 - source.covered), target_areas @ (1 - target.covered)
    apart = max(source_areas @ (1 - source.connected), target_areas @ (1 - target.connected))
    findings = {
        UNLIKE: related,
        UNMATCHED.format("source", "target"): float(bell(uncovered[0], UNCOVERED_SHARE)),
        UNMATCHED.format("target", "source"): float(bell(uncovered[1], UNCOVERED_SHARE)),
        RECONNECTED: float(bell(apart, DISCONNECTED_SHARE)),
    }
    # Between unrelated shapes, the parts that fit best should still stand out.
    return findings, target.connected * related**0.5


def judge_projection(
    target: Descriptors, gaps: Floats, distances: Floats, is_covered: Bools | None
) -> Verdict:
    """`gaps` are for the target's coarse patches; `distances` and `local` are per input vertex.

    Working vertices that are not covered lie past the source's border, and are no fault.
    """
    counted = target.coarse.areas * (1 if is_covered is None else is_covered[target.coarse.centers])
    rest = float(counted @ (gaps > OFF_SURFACE) / max(counted.sum(), 1e-9))
    warnings = [UNMATCHED.format("target", "source")] if rest > NOTABLE_SHARE else []
    return Verdict(float(bell(rest, 2 * NOTABLE_SHARE)), bell(distances, OFF_SURFACE), warnings)


def judge_against(
    source: Descriptors, target: Descriptors, partners: Ints, reference: Ints, trust: Verdict
) -> Verdict:
    """For a map that has no evidence of its own: by how far its `partners` are from `reference`."""
    separation = source.distances[partners, reference]
    agreement = float(bell(target.coarse.areas @ separation, ASTRAY))
    local = np.minimum(trust.local, bell(separation, ASTRAY))
    warnings = ([DISPUTED] if agreement < TRUSTED else []) + trust.warnings
    return Verdict(min(agreement, trust.confidence), local, warnings)
