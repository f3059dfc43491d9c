"""How far to trust a map, as a whole and at each place, and why not."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints, bell
from ..findings import Code, Finding
from ..registration.pairing import ELSEWHERE
from ..search.confidence import TRUSTED, confidence
from ..search.evidence import Side
from ..search.hypothesis import Hypothesis
from ..search.ranking import Ranking, posterior
from ..shape.descriptors import Descriptors
from ..shape.limbs import surroundings
from ..shape.preparation import PreparedShape

REGION = 0.08  # Evidence is averaged over this radius: a hand.
ROUND_TRIP = 0.25  # A patch is in doubt if its partner's partner is this far away.
OUTRANKED_BY = 0.75  # The probability of better rivals, beyond which it is no tie.
RELATED = 0.2  # With less confidence, rivals aside, no one fault is to blame.
SNUG = 0.06  # One less the cosine between the normals: 20 degrees.
NOTABLE_FAULT = 0.05  # Of a surface: what is uncovered or torn off.
OFF_SURFACE = 0.02  # For closest points, the distance to the source.
NOTABLE_SHARE = 0.02  # Of a surface that is farther.
ASTRAY = 0.12  # For the paper's map, the distance from the default method's.


@dataclass(frozen=True, eq=False)
class Verdict:
    confidence: float
    local: Floats  # For each of the target's patches or vertices.
    findings: list[Finding]


def judge(chosen: Hypothesis, ranking: Ranking, *, is_first: bool = True) -> Verdict:
    """`local` is for the target's coarse patches."""
    (source, target), unopposed = chosen.sides, confidence(chosen, [])
    rivals, probabilities = posterior(chosen, ranking)
    disputed = np.zeros(len(target.partners))
    for rival, probability in zip(rivals, probabilities, strict=True):
        separation = (
            chosen.pairing.separation(rival.pairing, source.shape) * source.scale / target.scale
        )
        disputed += probability * (1 - bell(separation, ELSEWHERE))
    # Between unrelated shapes, the parts that fit best should still stand out.
    local = np.minimum(_is_connected(target) * unopposed**0.5, (1 - 2 * disputed).clip(0))

    overall, findings = confidence(chosen, ranking), []
    if overall < TRUSTED:
        better = probabilities @ [rival.energy < chosen.energy for rival in rivals]
        if better > OUTRANKED_BY and not is_first:
            findings = [Finding(Code.OUTRANKED)]
        elif max(side.weights @ side.uncovered for side in chosen.sides) > 0.5:
            findings = [Finding(Code.UNLIKE)]  # What lies past a part's border is not counted.
        elif _is_snug_part(chosen):
            findings = [Finding(Code.AMBIGUOUS_PART)]
        elif unopposed < TRUSTED:
            findings = [_fault(source, target) if unopposed > RELATED else Finding(Code.UNLIKE)]
        else:
            findings = [Finding(Code.TIED)]
    return Verdict(overall, local, findings + [Finding(Code.MIRRORED)] * chosen.is_mirrored)


def _is_snug_part(chosen: Hypothesis) -> bool:
    """Then the doubt is where it belongs, and not whether."""
    scan = chosen.evidence.fixed
    is_part = chosen.one_way is not None and chosen.one_way.registration.is_partial
    return is_part and bool(scan.weights @ scan.normal_error < SNUG)


def _is_connected(side: Side) -> Floats:
    """For each patch, from 0 to 1: that its surroundings are joined as their partners are."""
    regions = side.shape.memoized(surroundings, REGION)
    return np.minimum(bell(regions @ side.round_trip, ROUND_TRIP), regions @ ~side.is_detached)


def _fault(source: Side, target: Side) -> Finding:
    """Unrelated shapes show several at once."""
    shares = {
        Finding(Code.UNMATCHED, "source"): source.weights @ source.uncovered,
        Finding(Code.UNMATCHED, "target"): target.weights @ target.uncovered,
        Finding(Code.RECONNECTED): max(
            each.weights @ each.is_detached for each in (source, target)
        ),
    }
    notable = [finding for finding, share in shares.items() if share > NOTABLE_FAULT]
    return notable[0] if len(notable) == 1 else Finding(Code.UNLIKE)


def judge_projection(
    target: Descriptors, gaps: Floats, distances: Floats, is_covered: Bools | None
) -> Verdict:
    """`gaps` are for the target's coarse patches; `distances` and `local` are per input vertex.

    Working vertices that are not covered lie past the source's border, and are no fault.
    """
    counted = target.coarse.areas * (1 if is_covered is None else is_covered[target.coarse.centers])
    rest = float(counted @ (gaps > OFF_SURFACE) / max(counted.sum(), 1e-9))
    findings = [Finding(Code.UNMATCHED, "target")] if rest > NOTABLE_SHARE else []
    return Verdict(float(bell(rest, 2 * NOTABLE_SHARE)), bell(distances, OFF_SURFACE), findings)


def judge_against(partners: Ints, ranking: Ranking) -> Verdict:
    """For a map that has no evidence of its own: by how far it is from the best of a search."""
    trust, (source, target) = judge(ranking[0], ranking), ranking[0].sides
    separation = source.shape.distances[partners, target.partners]
    agreement = float(bell(target.shape.coarse.areas @ separation, ASTRAY))
    local = np.minimum(trust.local, bell(separation, ASTRAY))
    disputed = [Finding(Code.DISPUTED)] if agreement < TRUSTED else []
    return Verdict(min(agreement, trust.confidence), local, disputed + trust.findings)


def at_vertices(target: PreparedShape, verdict: Verdict) -> Verdict:
    """The verdict with `local` carried smoothly from the coarse patches to the input vertices."""
    shape = target.descriptors
    local = shape.fine.blurred(verdict.local[shape.coarse.of_vertex], 2)
    return replace(verdict, local=np.clip(target.at_input_vertices(local), 0, 1))
