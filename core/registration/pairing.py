"""Patch-to-patch maps in both directions."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..shape.descriptors import Descriptors

SAME_BELOW = 0.02  # The mean distance on the source below which two maps are one.
ELSEWHERE = 0.15  # Two maps disagree on a patch if they put it this far apart.
DISTANCE_ROWS = slice(None, None, 4)  # Distances from every fourth patch say as much as from all.


@dataclass(frozen=True, eq=False)
class Pairing:
    to_source: Ints  # For each target patch, its source patch.
    to_target: Ints

    @staticmethod
    def cheapest(costs: Floats) -> "Pairing":
        """Each patch with its best partner by `costs` (target patches, source patches)."""
        # `argmin` down the columns would copy the table first, and take three times as long.
        rows, columns = np.divmod(np.flatnonzero(costs == costs.min(axis=0))[::-1], costs.shape[1])
        to_target = np.zeros(costs.shape[1], np.int64)
        to_target[columns] = rows
        return Pairing(costs.argmin(axis=1), to_target)

    def swapped(self) -> "Pairing":
        """With the target as the source."""
        return Pairing(self.to_target, self.to_source)

    def round_trips(self, target: Descriptors) -> Floats:
        """For each target patch, how far from it its partner's partner is."""
        return target.distances[np.arange(len(self.to_source)), self.to_target[self.to_source]]

    def mean(self, table: Floats, source: Descriptors, target: Descriptors) -> float:
        """The area-weighted mean of `table` (target patches, source patches) over all pairs."""
        forward = table[np.arange(len(self.to_source)), self.to_source]
        backward = table[self.to_target, np.arange(len(self.to_target))]
        return float(target.coarse.areas @ forward + source.coarse.areas @ backward) / 2

    def distortion(self, source: Descriptors, target: Descriptors) -> float:
        """The mean change of distances along the surface."""
        forward = distance_changes(target, source, self.to_source).mean()
        return float(forward + distance_changes(source, target, self.to_target).mean()) / 2

    def separation(self, other: "Pairing", source: Descriptors) -> Floats:
        """For each target patch, how far apart on the source the two pairings put it."""
        return source.distances[self.to_source, other.to_source]


def distinct(
    pairings: list[Pairing], source: Descriptors, target: Descriptors, apart: float
) -> list[int]:
    """The positions of the pairings that are, on average, `apart` from every one kept before."""
    kept: list[int] = []
    for index, pairing in enumerate(pairings):
        gaps = (target.coarse.areas @ pairing.separation(pairings[i], source) for i in kept)
        if all(gap > apart for gap in gaps):
            kept.append(index)
    return kept


def distance_changes(domain: Descriptors, codomain: Descriptors, partners: Ints) -> Floats:
    """For each patch of `domain`, the mean change of its distances to the others."""
    mapped = codomain.distances[partners[DISTANCE_ROWS]].take(partners, axis=1)
    return np.abs(mapped - domain.distances[DISTANCE_ROWS]).mean(axis=0)
