"""Where the plates' vertices meet the source, and how each is pulled there."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, dot, normalized
from ..geometry.rotations import transformed
from ..shape.descriptors import Descriptors
from ..shape.patches import Patches
from .descent import FIRST_HOPS, nearest_by_descent, search_coordinates
from .fit import Fit, Levers
from .pairing import Pairing


@dataclass(frozen=True, eq=False)
class Contact:
    """The target's vertices as the plates carry them, and the samples' partners both ways."""

    levers: Levers  # From the plate's center.
    points: Floats
    normals: Floats
    samples: slice
    pairing: Pairing


class Pulls(NamedTuple):
    """Each asks that a target vertex's motion, times a direction, equal an amount."""

    vertices: Ints
    directions: Floats
    amounts: Floats
    weights: Floats


class ContactFinder:
    def __init__(self, source: Descriptors, target: Descriptors) -> None:
        self._source, self._target = source, target
        self._arms = target.fine.points - target.coarse.points[target.coarse.of_vertex]
        self._source_sites = search_coordinates(source.fine.points, source.fine.normals)

    def touch(self, fit: Fit, samples: slice, guess: Pairing, hops: int) -> Contact:
        source, target = self._source, self._target
        plate = target.coarse.of_vertex
        levers = fit.levers(self._arms, plate, target.limb_axes)
        normals = transformed(target.fine.normals, fit.rotations.take(plate, axis=0))
        points = fit.points.take(plate, axis=0) + levers.arms
        source_sites, target_sites = self._source_sites, search_coordinates(points, normals)
        pairing = Pairing(
            nearest_by_descent(
                target_sites[samples], source_sites, source.rings, guess.to_source, hops
            ),
            nearest_by_descent(
                source_sites[samples], target_sites, target.rings, guess.to_target, hops
            ),
        )
        return Contact(levers, points, normals, samples, pairing)

    def plate_pairing(self, contact: Contact, start: Pairing) -> Pairing:
        source, target = self._source, self._target
        source_sites, target_sites = (
            self._source_sites,
            search_coordinates(contact.points, contact.normals),
        )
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

    def gaps(self, contact: Contact, reach: float) -> Pulls:
        """Point to plane, from the target's samples and from the source's."""
        source, target = self._source.fine, self._target.fine
        on_source = np.concatenate([contact.pairing.to_source, source.centers[contact.samples]])
        on_target = np.concatenate([target.centers[contact.samples], contact.pairing.to_target])
        normals = source.normals.take(on_source, axis=0) + contact.normals.take(on_target, axis=0)
        normals = normalized(normals)
        offsets = source.points.take(on_source, axis=0) - contact.points.take(on_target, axis=0)
        areas = np.concatenate([_shares(target, contact.samples), _shares(source, contact.samples)])
        trust = 1 / (1 + dot(offsets, offsets) / reach**2)
        return Pulls(on_target, normals, dot(offsets, normals), areas * trust)

    def details(self, contact: Contact, kinds: tuple[int, ...]) -> Pulls:
        """Toward where the source is curved as each of the target's samples is."""
        source, target, partner = self._source, self._target, contact.pairing.to_source
        gradients = source.detail_gradients.take(partner, axis=0)[:, kinds]
        offsets = source.fine.points.take(partner, axis=0) - contact.points[contact.samples]
        lack = (target.details[contact.samples] - source.details[partner])[:, kinds] + dot(
            gradients, offsets[:, None]
        )
        count = lack.shape[1]
        vertices, areas = (
            target.fine.centers[contact.samples].repeat(count),
            _shares(target.fine, contact.samples).repeat(count),
        )
        return Pulls(vertices, gradients.reshape(-1, 3), lack.ravel(), areas)


def _shares(patches: Patches, samples: slice) -> Floats:
    return patches.areas[samples] / patches.areas[samples].sum()
