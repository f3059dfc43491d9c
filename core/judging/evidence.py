"""Signs that a pairing joins the wrong parts. Each is a value from 0 (wrong) to 1."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, bell
from ..fitting.pairing import ELSEWHERE, Pairing, distance_changes
from ..fitting.shape_pair import ShapePair
from ..fitting.tears import attached
from ..guessing.candidate import Candidate
from ..shape.descriptors import Descriptors

RIVAL_SHARE = 0.05  # A runner-up is another answer if it puts this much of the area elsewhere.
REGION = 0.08  # Evidence is averaged over this radius: a hand.
STARVED = 1.25  # The log of how much less area lands on a region than it has.
ROUND_TRIP = 0.25  # The distance from a patch to its partner's partner.
DISTANCE_CHANGE = 0.26


class Evidence(NamedTuple):
    """For each coarse patch of one shape."""

    regions: Floats  # (m, m) that averages values over each patch's surroundings
    covered: Floats  # That the other shape has something for it.
    connected: Floats  # That it is joined to the rest as its partner is.
    in_proportion: Floats  # That it is as far from the rest as its partner is.


def gather_evidence(
    domain: Descriptors, codomain: Descriptors, pairing: Pairing, swelling: Floats
) -> Evidence:
    """On `domain`, from which `pairing.to_source` leads and whose areas grow by `swelling`."""
    forward, backward, areas = pairing.to_source, pairing.to_target, domain.coarse.areas
    regions = domain.remembered(_regions)
    landed = np.bincount(backward, codomain.coarse.areas, len(forward)) / (areas * swelling)
    round_trip = regions @ pairing.round_trips(domain)
    whole = regions @ attached(domain, codomain, forward)
    return Evidence(
        regions,
        covered=bell(-np.log(np.clip(regions @ landed, 1e-3, 1)), STARVED),
        connected=np.minimum(bell(round_trip, ROUND_TRIP), whole),
        in_proportion=bell(regions @ distance_changes(domain, codomain, forward), DISTANCE_CHANGE),
    )


def _regions(shape: Descriptors) -> Floats:
    weights = np.exp(-np.square(np.minimum(shape.distances / REGION, 6))) * shape.coarse.areas
    return weights / weights.sum(axis=1, keepdims=True)


def lead_over(
    rivals: list[Candidate], chosen: Candidate, pairing: Pairing, pair: ShapePair, margin: float
) -> tuple[float, Floats]:
    """How clearly the chosen map beats its rivals: as a whole, and at each patch they dispute.

    A score that is better by `margin` gives one half.
    """
    source, target = pair.descriptors
    lead, local = 1.0, np.ones(len(target.coarse))
    for rival in rivals:
        separation = pairing.separation(rival.fit.pairing, source)
        if target.coarse.areas @ (separation > ELSEWHERE) > RIVAL_SHARE:
            certainty = 1 - float(bell(max(rival.score - chosen.score, 0), margin))
            agreement = bell(separation, ELSEWHERE)
            lead, local = min(lead, certainty), np.minimum(local, np.maximum(certainty, agreement))
    return lead, local
