"""The precise fit: each coarse patch is a rigid plate, tied to its neighbors by soft joints.

Gauss-Newton steps on all positions and rotations at once let a whole limb slide or roll, which
the alternating steps of `fitting` barely do.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints, dot, normalized
from ..geometry.banded import BlockSystem, summing_matrix
from ..geometry.rotations import transformed
from ..shape.descriptors import Descriptors
from ..shape.patches import Patches
from .descent import FIRST_HOPS, HOPS, nearest_by_descent, search_coordinates
from .elastic import PIN_MASS, Fit
from .hinges import FIRM, Hinge, Joints
from .pairing import Pairing
from .pins import Pins

DETAIL_WEIGHT = 0.012  # What a unit of difference in curvature counts, as a length.
DETAIL_TOLERANCE = 0.5  # A larger difference is the pose's doing, and counts less and less.
NOISE_FLOORS = (2e-4, 0.02, 0.1)  # Of a `Misfit`: less than this is the meshing, not the shape.
DAMPING = 0.003 * np.diag([1, 1, 1, 1e-3, 1e-3, 1e-3])  # Holds what nothing else does: a ball.


@dataclass(frozen=True)
class Schedule:
    steps: int
    stiffness: tuple[float, float] = (3e-3, 2e-3)  # At the first step and at the last.
    hinge: Hinge = FIRM
    stride: int = 2  # Vertices are sorted in space, so every other one is an even sample.


@dataclass(frozen=True, eq=False)
class Misfit:
    """What is left after a fit, as means over each of the target's coarse patches."""

    gap: Floats  # Distance between the two surfaces.
    detail: Floats  # Difference in curvature.
    strain: Floats  # Of the joints, in units of what makes them give.
    areas: Floats

    def score(self, patches: Ints | slice = slice(None)) -> float:
        """The mean log of the three, over some `patches`. Their product needs no weights."""
        table = np.stack([self.gap, self.detail, self.strain])[:, patches]
        return float(np.log(np.average(table, 1, self.areas[patches]) + NOISE_FLOORS).mean())


@dataclass(frozen=True, eq=False)
class _Contact:
    """The target's vertices as the plates carry them, and the samples' partners both ways."""

    arms: Floats  # (w, 3) from the plate's center
    points: Floats
    normals: Floats
    samples: slice
    pairing: Pairing


class _Pulls(NamedTuple):
    """Each asks that a target vertex's motion, times a direction, equal an amount."""

    vertices: Ints
    directions: Floats
    amounts: Floats
    weights: Floats


class PlateFitter:
    def __init__(self, source: Descriptors, target: Descriptors, pins: Pins) -> None:
        self._source, self._target, self._pins = source, target, pins
        plates = target.coarse
        self._arms = target.fine.points - plates.points[plates.of_vertex]
        self._source_sites = search_coordinates(source.fine.points, source.fine.normals)
        self._joints = Joints(plates)
        self._system = BlockSystem(plates.edges, len(plates), 6)

    def fit(self, start: Fit, schedule: Schedule) -> tuple[Fit, Misfit]:
        source_plates, target_plates = self._source.coarse, self._target.coarse
        centers, rotations, samples = (
            start.points,
            start.rotations,
            slice(None, None, schedule.stride),
        )
        guess = Pairing(
            source_plates.centers[start.pairing.to_source[target_plates.of_vertex[samples]]],
            target_plates.centers[start.pairing.to_target[source_plates.of_vertex[samples]]],
        )
        contact = self._contact(centers, rotations, samples, guess, FIRST_HOPS)
        for stiffness in np.geomspace(*schedule.stiffness, schedule.steps):
            pulls = self._pull_equations(contact, centers, rotations)
            joints = self._joints.equations(centers, rotations, stiffness, schedule.hinge)
            step = self._system.solve(pulls, joints)
            centers = centers + step[:, :3]
            rotations = rotations @ Rotation.from_rotvec(-step[:, 3:]).as_matrix()
            contact = self._contact(centers, rotations, samples, contact.pairing, HOPS)
        fit = Fit(centers, rotations, self._plate_pairing(contact, start.pairing))
        return fit, self._misfit(contact, self._joints.strain(centers, rotations))

    def _contact(
        self, centers: Floats, rotations: Floats, samples: slice, guess: Pairing, hops: int
    ) -> _Contact:
        source, target = self._source, self._target
        turns = rotations.take(target.coarse.of_vertex, axis=0)
        arms, normals = transformed(self._arms, turns), transformed(target.fine.normals, turns)
        points = centers.take(target.coarse.of_vertex, axis=0) + arms
        source_sites, target_sites = self._source_sites, search_coordinates(points, normals)
        pairing = Pairing(
            nearest_by_descent(
                target_sites[samples], source_sites, source.rings, guess.to_source, hops
            ),
            nearest_by_descent(
                source_sites[samples], target_sites, target.rings, guess.to_target, hops
            ),
        )
        return _Contact(arms, points, normals, samples, pairing)

    def _plate_pairing(self, contact: _Contact, start: Pairing) -> Pairing:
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

    def _gaps(self, contact: _Contact) -> _Pulls:
        """Point to plane, from the target's samples and from the source's."""
        source, target = self._source.fine, self._target.fine
        source_vertices = np.concatenate(
            [contact.pairing.to_source, source.centers[contact.samples]]
        )
        target_vertices = np.concatenate(
            [target.centers[contact.samples], contact.pairing.to_target]
        )
        normals = normalized(
            source.normals.take(source_vertices, axis=0)
            + contact.normals.take(target_vertices, axis=0)
        )
        offsets = source.points.take(source_vertices, axis=0) - contact.points.take(
            target_vertices, axis=0
        )
        areas = np.concatenate([_shares(target, contact.samples), _shares(source, contact.samples)])
        return _Pulls(target_vertices, normals, dot(offsets, normals), areas)

    def _details(self, contact: _Contact) -> _Pulls:
        """Toward where the source is curved as each of the target's samples is."""
        source, target, partner = self._source, self._target, contact.pairing.to_source
        gradients = source.detail_gradients.take(partner, axis=0)
        offsets = source.fine.points.take(partner, axis=0) - contact.points[contact.samples]
        lack = (
            target.details[contact.samples]
            - source.details[partner]
            + dot(gradients, offsets[:, None])
        )
        count = lack.shape[1]
        vertices, areas = (
            target.fine.centers[contact.samples].repeat(count),
            _shares(target.fine, contact.samples).repeat(count),
        )
        return _Pulls(vertices, gradients.reshape(-1, 3), lack.ravel(), areas)

    def _pull_equations(self, contact: _Contact, centers: Floats, rotations: Floats) -> Floats:
        """(m, 6, 7) normal equations for each plate's shift and turn."""
        plates = self._target.coarse
        gaps, details = self._gaps(contact), self._details(contact)
        trust = DETAIL_WEIGHT**2 / (1 + (details.amounts / DETAIL_TOLERANCE) ** 2)
        equations = np.zeros((len(plates), 6, 7))
        equations[:, :, :6] = plates.areas[:, None, None] * DAMPING
        for pulls in gaps, details._replace(weights=details.weights * trust):
            arms = contact.arms.take(pulls.vertices, axis=0)
            equations += _summed(pulls, arms, plates)
        if len(self._pins):
            vertices = self._pins.target_vertices
            plate = plates.of_vertex[vertices]
            arms = transformed(self._pins.target_points - plates.points[plate], rotations[plate])
            misses = (self._pins.source_points - centers[plate] - arms).ravel()
            axes, masses = np.tile(np.eye(3), (len(plate), 1)), np.full(len(misses), PIN_MASS)
            pulls = _Pulls(vertices.repeat(3), axes, misses, masses)
            equations += _summed(pulls, arms.repeat(3, axis=0), plates)
        return equations

    def _misfit(self, contact: _Contact, strain: Floats) -> Misfit:
        plates = self._target.coarse

        def per_plate(plate: Ints, amounts: Floats) -> Floats:
            return np.bincount(plate, amounts, len(plates)) / plates.areas

        gaps, details = self._gaps(contact), self._details(contact)
        mismatch = np.log1p((details.amounts / DETAIL_TOLERANCE) ** 2)
        return Misfit(
            gap=per_plate(plates.of_vertex[gaps.vertices], np.abs(gaps.amounts) * gaps.weights / 2),
            detail=per_plate(plates.of_vertex[details.vertices], mismatch * details.weights / 2),
            strain=strain,
            areas=plates.areas,
        )


def _shares(patches: Patches, samples: slice) -> Floats:
    return patches.areas[samples] / patches.areas[samples].sum()


def _summed(pulls: _Pulls, arms: Floats, plates: Patches) -> Floats:
    """(m, 6, 7) the normal equations of `pulls`, which act at `arms` from their plates' centers."""
    rows = np.column_stack([pulls.directions, np.cross(arms, pulls.directions), pulls.amounts])
    rows = (rows * np.sqrt(pulls.weights)[:, None]).astype(np.float32)
    products = np.einsum("ni,nj->nij", rows[:, :6], rows).reshape(len(rows), -1)
    by_plate = summing_matrix(plates.of_vertex[pulls.vertices], len(plates))
    return (by_plate @ products).reshape(-1, 6, 7)
