"""Tears in a pairing, as when two paws have swapped legs, and closing them."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..geometry.graphs import components
from ..linear.dense import product
from ..shape.descriptors import Descriptors
from .pairing import Pairing

TORN_BEYOND = 0.22  # Neighbors land this far apart, five patches, only across a tear.
NEARNESS = 0.05  # Keeps the weight of an adjacent anchor finite.


def mended(pairing: Pairing, source: Descriptors, target: Descriptors) -> Pairing:
    """The pairing with its torn-off pieces put back, if that keeps distances better."""
    whole = Pairing(
        _reattached(target, source, pairing.to_source),
        _reattached(source, target, pairing.to_target),
    )
    return min(whole, pairing, key=lambda each: each.distortion(source, target))


def attached(domain: Descriptors, codomain: Descriptors, partners: Ints) -> Bools:
    """Which patches of `domain` belong to the largest piece that maps without a tear."""
    whole = _spans(domain, codomain, partners) < TORN_BEYOND
    piece = components(domain.coarse.edges[whole], len(partners))
    return piece == np.bincount(piece, domain.coarse.areas).argmax()


def tearing(pairing: Pairing, source: Descriptors, target: Descriptors) -> float:
    """The log of how far apart neighbors land, by a fourth power that the worst dominate."""
    spans = _spans(target, source, pairing.to_source), _spans(source, target, pairing.to_target)
    return float(np.log(np.mean(np.square(np.concatenate(spans)) ** 2) + 1e-12)) / 4


def _spans(domain: Descriptors, codomain: Descriptors, partners: Ints) -> Floats:
    """(e,) how far apart on `codomain` the two patches of each edge of `domain` land."""
    first, second = partners[domain.coarse.edges.T]
    return codomain.distances[first, second]


def _reattached(domain: Descriptors, codomain: Descriptors, partners: Ints) -> Ints:
    """Torn-off patches go where their distances to the rest are best kept, near ones above all."""
    if (anchors := attached(domain, codomain, partners)).all():
        return partners
    own, mapped = domain.distances[~anchors][:, anchors], codomain.distances[partners[anchors]]
    weights = 1 / (own + NEARNESS) ** 2
    costs = product(weights, mapped**2) - 2 * product(weights * own, mapped)
    partners = partners.copy()
    partners[~anchors] = costs.argmin(axis=1)
    return partners
