"""The correspondences of an ICP step with the deformation graph, and their residuals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, normalized
from ..shape.descriptors import Descriptors
from ..shape.patches import Patches
from .descent import FIRST_HOPS, nearest_by_descent, search_coordinates
from .embedding import Jacobians, moved_vertices
from .fit import Fit
from .pairing import Pairing


class Samples(NamedTuple):
    """Working vertices of one shape, and the share of its area that each stands for."""

    vertices: Ints
    shares: Floats

    @staticmethod
    def of(fine: Patches, stride: int, is_wanted: Bools) -> "Samples":
        """Every so many of the vertices, as far as they are wanted (w,)."""
        vertices = fine.centers[::stride][is_wanted[::stride]]
        return Samples(vertices, fine.areas[vertices] / fine.areas[::stride].sum())


@dataclass(frozen=True, eq=False)
class Correspondences:
    """The target's vertices as the nodes carry them, and the samples' partners both ways."""

    jacobians: Jacobians  # From the node's center.
    points: Floats
    normals: Floats
    sites: Floats  # Both, in `search_coordinates`.
    samples: tuple[Samples, Samples]  # The source's and the target's.
    pairing: Pairing


class Residuals(NamedTuple):
    """Each asks that a target vertex's motion, times a direction, equal an amount."""

    vertices: Ints
    directions: Floats
    amounts: Floats
    weights: Floats


class CorrespondenceFinder:
    def __init__(self, source: Descriptors, target: Descriptors) -> None:
        self._source, self._target = source, target
        self._source_sites = search_coordinates(source.fine.points, source.fine.normals)

    def closest(
        self, fit: Fit, samples: tuple[Samples, Samples], guess: Pairing, hops: int
    ) -> Correspondences:
        source, target = self._source, self._target
        jacobians, points, normals = moved_vertices(target, fit)
        source_sites, target_sites = self._source_sites, search_coordinates(points, normals)
        from_source = source_sites.take(samples[0].vertices, axis=0)
        from_target = target_sites.take(samples[1].vertices, axis=0)
        pairing = Pairing(
            nearest_by_descent(from_target, source_sites, source.rings, guess.to_source, hops),
            nearest_by_descent(from_source, target_sites, target.rings, guess.to_target, hops),
        )
        return Correspondences(jacobians, points, normals, target_sites, samples, pairing)

    def node_pairing(self, pairs: Correspondences, start: Pairing) -> Pairing:
        source, target = self._source, self._target
        source_sites, target_sites = self._source_sites, pairs.sites
        source_centers, target_centers = source.coarse.centers, target.coarse.centers
        forward, backward = source_centers[start.to_source], target_centers[start.to_target]
        hops = 2 * FIRST_HOPS
        forward = nearest_by_descent(
            target_sites[target_centers], source_sites, source.rings, forward, hops
        )
        backward = nearest_by_descent(
            source_sites[source_centers], target_sites, target.rings, backward, hops
        )
        return Pairing(source.coarse.of_vertex[forward], target.coarse.of_vertex[backward])

    def gaps(self, pairs: Correspondences, reach: float) -> Residuals:
        """Point to plane, from the target's samples and from the source's."""
        source, (source_samples, target_samples) = self._source.fine, pairs.samples
        on_source = np.concatenate([pairs.pairing.to_source, source_samples.vertices])
        on_target = np.concatenate([target_samples.vertices, pairs.pairing.to_target])
        sums = source.normals.take(on_source, axis=0) + pairs.normals.take(on_target, axis=0)
        normals = normalized(sums)
        offsets = source.points.take(on_source, axis=0) - pairs.points.take(on_target, axis=0)
        areas = np.concatenate([target_samples.shares, source_samples.shares])
        trust = 1 / (1 + dot(offsets, offsets) / reach**2)
        return Residuals(on_target, normals, dot(offsets, normals), areas * trust)

    def details(self, pairs: Correspondences, kinds: tuple[int, ...]) -> Residuals:
        """Toward where the source is curved as each of the target's samples is."""
        source, target, partner = self._source, self._target, pairs.pairing.to_source
        vertices, shares = pairs.samples[1]
        gradients = source.detail_gradients.take(partner, axis=0).take(kinds, axis=1)
        offsets = source.fine.points.take(partner, axis=0) - pairs.points.take(vertices, axis=0)
        apart = target.details.take(vertices, axis=0) - source.details.take(partner, axis=0)
        lack = apart.take(kinds, axis=1) + np.einsum("nki,ni->nk", gradients, offsets)
        count = len(kinds)
        rows = vertices.repeat(count), gradients.reshape(-1, 3), lack.ravel()
        return Residuals(*rows, shares.repeat(count))
