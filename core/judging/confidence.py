"""How far to trust a map, and why not.

Each kind of evidence gives a value from 0 to 1, and the lowest counts. The constants are where a
value falls to one half: between the worst that right maps of strong poses reach, and what
unrelated, cut, fused or featureless shapes reach.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..fitting.pairing import ELSEWHERE, Pairing, distance_changes
from ..fitting.plates import Misfit
from ..fitting.refinement import FinalFit
from ..fitting.shape_pair import ShapePair
from ..fitting.tears import attached
from ..guessing.candidates import Candidate
from ..shape.descriptors import Descriptors
from ..shape.preparation import PreparedShape

TRUSTED = 0.5
UNLIKE_SCORE = -1.52  # Of `Misfit.score`.
SCORE_SPREAD = 0.08
TIED_MARGIN = 0.05  # Of the runner-up's score over the winner's.
RIVAL_SHARE = 0.05  # A runner-up is another answer if it puts this much of the area elsewhere.
REGION = 0.08  # Evidence is averaged over this radius: a hand.
STARVED = 1.25  # The log of how much less area lands on a region than it has.
ROUND_TRIP = 0.25  # The distance from a patch to its partner's partner.
DISTANCE_CHANGE = 0.26
STRAIN = 25.0
GAP = 0.015
OFF_SURFACE = 0.02  # For closest points, the distance to the source.
ASTRAY = 0.12  # For the paper's map, the distance from the default method's.
NOTABLE_SHARE = 0.02  # Of a surface.

UNLIKE = (
    "The meshes differ too much in shape to be sure of the map. "
    "Check it, and add landmarks where it is wrong."
)
TIED = (
    "Another map fits about as well: the shape is symmetric or has too few features. "
    "Add a landmark or try the next candidate."
)
OUTRANKED = "This is not the map that fits best. Check that it is the one you want."
UNMATCHED = (
    "Part of the {} has no counterpart on the {}, as when a limb is missing. "
    "The map is a guess there."
)
RECONNECTED = (
    "The meshes are connected differently, as when limbs are fused or cut apart. "
    "Check the map, and add landmarks where it is wrong."
)
DISPUTED = (
    "The paper's method disagrees with the default method, and may have swapped limbs or sides. "
    "Use the default method for a reliable map."
)


@dataclass(frozen=True, eq=False)
class Verdict:
    confidence: float
    local: Floats  # For each of the target's patches or vertices.
    warnings: list[str]


def judge_fit(
    source: Descriptors,
    target: Descriptors,
    pairing: Pairing,
    misfit: Misfit,
    chosen: Candidate,
    others: list[Candidate],
) -> Verdict:
    """`local` is for the target's coarse patches."""
    source_regions, target_regions = _regions(source), _regions(target)
    source_share, source_tears = _evidence(
        source, target, pairing.to_target, pairing.to_source, source_regions
    )
    target_share, target_tears = _evidence(
        target, source, pairing.to_source, pairing.to_target, target_regions
    )
    likeness = float(1 / (1 + np.exp((misfit.score() - UNLIKE_SCORE) / SCORE_SPREAD)))
    fitted = np.minimum(
        _falling(target_regions @ misfit.strain, STRAIN), _falling(target_regions @ misfit.gap, GAP)
    )
    local = np.minimum.reduce([target_share, target_tears, source_share[pairing.to_source], fitted])
    local *= likeness**0.5  # Between unlike shapes, the parts that fit best should still stand out.

    lead, undisputed = _lead(source, target, pairing, chosen, others)

    findings = {
        UNMATCHED.format("source", "target"): float(source_share.min()),
        UNMATCHED.format("target", "source"): float(target_share.min()),
        RECONNECTED: float(min(source_tears.min(), target_tears.min())),
        TIED: lead,
    }
    warnings = [text for text, value in findings.items() if value < TRUSTED]
    if any(other.score < chosen.score - TIED_MARGIN for other in others) and lead < TRUSTED:
        warnings = [OUTRANKED]
    elif likeness < TRUSTED or len(warnings) > 2:  # Unlike shapes set off the rest as well.
        warnings = [UNLIKE]
    return Verdict(min(likeness, *findings.values()), np.minimum(local, undisputed), warnings)


def judge_final(
    pair: ShapePair, fit: FinalFit, chosen: Candidate, rivals: list[Candidate]
) -> Verdict:
    """`local` is for the target's input vertices."""
    verdict = judge_fit(*pair.descriptors, fit.plates.pairing, fit.misfit, chosen, rivals)
    return at_vertices(pair.target, verdict)


def judge_best(pair: ShapePair, candidates: list[Candidate]) -> Verdict:
    """On the first of `candidates`, before it is refined."""
    best, *others = candidates
    assert best.misfit is not None  # The best has always had a plate fit.
    return judge_fit(*pair.descriptors, best.fit.pairing, best.misfit, best, others)


def _lead(
    source: Descriptors,
    target: Descriptors,
    pairing: Pairing,
    chosen: Candidate,
    others: list[Candidate],
) -> tuple[float, Floats]:
    """How clearly the chosen map beats its rivals: as a whole, and at each patch they dispute."""
    lead, local = 1.0, np.ones(len(target.coarse))
    for other in others:
        separation = pairing.separation(other.fit.pairing, source)
        if target.coarse.areas @ (separation > ELSEWHERE) > RIVAL_SHARE:
            certainty = 1 - float(_falling(max(other.score - chosen.score, 0), TIED_MARGIN))
            agreement = _falling(separation, ELSEWHERE)
            lead, local = min(lead, certainty), np.minimum(local, np.maximum(certainty, agreement))
    return lead, local


def judge_projection(
    source: Descriptors, target: Descriptors, separation: tuple[Floats, Floats], distances: Floats
) -> Verdict:
    """`separation` is for both shapes' coarse patches; `distances` and `local` are per vertex."""
    source_rest = source.coarse.areas @ (separation[0] > OFF_SURFACE)
    target_rest = float(target.coarse.areas @ (separation[1] > OFF_SURFACE))
    warnings = []
    if source_rest > NOTABLE_SHARE:
        warnings.append("The target lies on part of the source, and was matched by closest points.")
    if target_rest > NOTABLE_SHARE:
        warnings.append(UNMATCHED.format("target", "source"))
    return Verdict(
        float(_falling(target_rest, 2 * NOTABLE_SHARE)), _falling(distances, OFF_SURFACE), warnings
    )


def judge_against(
    source: Descriptors, target: Descriptors, partners: Ints, reference: Ints, trust: Verdict
) -> Verdict:
    """For a map that has no evidence of its own: by how far its `partners` are from `reference`."""
    separation = source.distances[partners, reference]
    agreement = float(_falling(target.coarse.areas @ separation, ASTRAY))
    local = np.minimum(trust.local, _falling(separation, ASTRAY))
    warnings = ([DISPUTED] if agreement < TRUSTED else []) + trust.warnings
    return Verdict(min(agreement, trust.confidence), local, warnings)


def _falling(value: Floats | float, half: float) -> Floats:
    """1 at zero, one half at `half`, and soon 0 beyond."""
    return 1 / (1 + (np.asarray(value) / half) ** 4)


def _regions(shape: Descriptors) -> Floats:
    """(m, m) that averages values on the coarse patches over each one's surroundings."""
    weights = np.exp(-(np.minimum(shape.distances / REGION, 6) ** 2)) * shape.coarse.areas
    return weights / weights.sum(axis=1, keepdims=True)


def _evidence(
    domain: Descriptors, codomain: Descriptors, forward: Ints, backward: Ints, regions: Floats
) -> tuple[Floats, Floats]:
    """Per patch of `domain`: that it has a counterpart, and that it is connected as that is."""
    landed = np.bincount(backward, codomain.coarse.areas, len(forward)) / domain.coarse.areas
    starvation = -np.log(np.clip(regions @ landed, 1e-3, 1))
    round_trip = regions @ domain.distances[np.arange(len(forward)), backward[forward]]
    change = regions @ distance_changes(domain, codomain, forward)
    connected = np.minimum(_falling(round_trip, ROUND_TRIP), _falling(change, DISTANCE_CHANGE))
    return _falling(starvation, STARVED), np.minimum(
        connected, regions @ attached(domain, codomain, forward)
    )


def at_vertices(target: PreparedShape, verdict: Verdict) -> Verdict:
    """The verdict with `local` carried smoothly from the coarse patches to the input vertices."""
    shape = target.descriptors
    local, averaging = verdict.local[shape.coarse.of_vertex], shape.fine.averaging()
    return replace(
        verdict, local=np.clip(target.at_input_vertices(averaging @ (averaging @ local)), 0, 1)
    )
