"""The precise fit: each coarse patch is a rigid plate, tied to its neighbors by soft joints.

Gauss-Newton steps on all positions and rotations at once let a whole limb slide or roll, which
the alternating steps of `fitting` barely do. Joints give way under large strain, so bones stay
rigid and the deformation gathers at elbows and knees.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints, dot, normalized
from ..geometry.banded import BlockSystem, summing_matrix
from . import partners
from .deformation import edge_weights, turned
from .descriptors import Descriptors
from .fitting import PIN_MASS, Fit
from .landmarks import Pins
from .pairing import Pairing
from .patches import Patches

SAMPLES = slice(
    None, None, 2
)  # Vertices are sorted in space, so every other one is an even sample.
# A joint resists like a spring up to about this stretch and this angle, and then like friction.
GIVING_STRETCH = 0.05
GIVING_ANGLE = 0.2
BENDING = 0.5  # The stiffness against a turn of one radian, beside that against a stretch of 1.
DETAIL_WEIGHT = 0.012  # What a unit of difference in curvature counts, as a length.
DETAIL_TOLERANCE = 0.5  # A larger difference is the pose's doing, and counts less and less.
NOISE_FLOORS = (2e-4, 0.02, 0.1)  # Of a `Misfit`: less than this is the meshing, not the shape.
DAMPING = 0.003 * np.diag([1, 1, 1, 1e-3, 1e-3, 1e-3])  # Holds what nothing else does: a ball.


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
        self._our_keys = partners.keys(source.fine.points, source.fine.normals)
        self._our_areas = source.fine.areas[SAMPLES] / source.fine.areas[SAMPLES].sum()
        self._their_areas = target.fine.areas[SAMPLES] / target.fine.areas[SAMPLES].sum()
        self._halves = np.diff(plates.points[plates.edges], axis=1)[:, 0] / 2
        self._spans = np.maximum(4 * dot(self._halves, self._halves), 1e-8)
        self._joint_weights = edge_weights(plates)
        self._system = BlockSystem(plates.edges, len(plates), 6)

    def fit(self, start: Fit, stiffnesses: Floats) -> tuple[Fit, Misfit]:
        """One step for each of `stiffnesses`."""
        ours, theirs = self._source.coarse, self._target.coarse
        centers, rotations = start.points, start.rotations
        guess = Pairing(
            ours.centers[start.pairing.to_source[theirs.of_vertex[SAMPLES]]],
            theirs.centers[start.pairing.to_target[ours.of_vertex[SAMPLES]]],
        )
        contact = self._contact(centers, rotations, guess, partners.FIRST_HOPS)
        for stiffness in stiffnesses:
            pulls = self._pull_equations(contact, centers, rotations)
            step = self._system.solve(pulls, self._joint_equations(centers, rotations, stiffness))
            centers = centers + step[:, :3]
            rotations = rotations @ Rotation.from_rotvec(-step[:, 3:]).as_matrix()
            contact = self._contact(centers, rotations, contact.pairing, partners.HOPS)
        fit = Fit(centers, rotations, self._plate_pairing(contact, start.pairing))
        return fit, self._misfit(contact, centers, rotations)

    def _contact(self, centers: Floats, rotations: Floats, guess: Pairing, hops: int) -> _Contact:
        source, target = self._source, self._target
        turns = rotations.take(target.coarse.of_vertex, axis=0)
        arms, normals = turned(self._arms, turns), turned(target.fine.normals, turns)
        points = centers.take(target.coarse.of_vertex, axis=0) + arms
        ours, theirs = self._our_keys, partners.keys(points, normals)
        pairing = Pairing(
            partners.downhill(theirs[SAMPLES], ours, source.rings, guess.to_source, hops),
            partners.downhill(ours[SAMPLES], theirs, target.rings, guess.to_target, hops),
        )
        return _Contact(arms, points, normals, pairing)

    def _plate_pairing(self, contact: _Contact, start: Pairing) -> Pairing:
        source, target = self._source, self._target
        ours, theirs = self._our_keys, partners.keys(contact.points, contact.normals)
        our_centers, their_centers = source.coarse.centers, target.coarse.centers
        forward, backward = our_centers[start.to_source], their_centers[start.to_target]
        hops = 2 * partners.FIRST_HOPS
        forward = partners.downhill(theirs[their_centers], ours, source.rings, forward, hops)
        backward = partners.downhill(ours[our_centers], theirs, target.rings, backward, hops)
        return Pairing(source.coarse.of_vertex[forward], target.coarse.of_vertex[backward])

    def _gaps(self, contact: _Contact) -> _Pulls:
        """Point to plane, from the target's samples and from the source's."""
        source, target = self._source.fine, self._target.fine
        ours = np.concatenate([contact.pairing.to_source, source.centers[SAMPLES]])
        theirs = np.concatenate([target.centers[SAMPLES], contact.pairing.to_target])
        normals = normalized(
            source.normals.take(ours, axis=0) + contact.normals.take(theirs, axis=0)
        )
        offsets = source.points.take(ours, axis=0) - contact.points.take(theirs, axis=0)
        areas = np.concatenate([self._their_areas, self._our_areas])
        return _Pulls(theirs, normals, dot(offsets, normals), areas)

    def _details(self, contact: _Contact) -> _Pulls:
        """Toward where the source is curved as each of the target's samples is."""
        source, target, partner = self._source, self._target, contact.pairing.to_source
        gradients = source.detail_gradients.take(partner, axis=0)
        offsets = source.fine.points.take(partner, axis=0) - contact.points[SAMPLES]
        lack = target.details[SAMPLES] - source.details[partner] + dot(gradients, offsets[:, None])
        count = lack.shape[1]
        vertices, areas = (
            target.fine.centers[SAMPLES].repeat(count),
            self._their_areas.repeat(count),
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
            arms = turned(self._pins.target_points - plates.points[plate], rotations[plate])
            misses = (self._pins.source_points - centers[plate] - arms).ravel()
            axes, masses = np.tile(np.eye(3), (len(plate), 1)), np.full(len(misses), PIN_MASS)
            pulls = _Pulls(vertices.repeat(3), axes, misses, masses)
            equations += _summed(pulls, arms.repeat(3, axis=0), plates)
        return equations

    def _joints(self, centers: Floats, rotations: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Per joint: both plates' arms to it (2, e, 3), its opening, its turn, its strain (e,)."""
        first, second = self._target.coarse.edges.T
        ours, theirs = rotations[first], rotations[second]
        arms = np.stack([turned(self._halves, ours), turned(-self._halves, theirs)])
        opening = centers[second] + arms[1] - centers[first] - arms[0]
        turn = np.cross(ours, theirs).sum(axis=1) / 2
        squared_angle = 3 - np.einsum("eij,eij->e", ours, theirs)
        load = (
            dot(opening, opening) / self._spans / GIVING_STRETCH**2
            + squared_angle / GIVING_ANGLE**2
        )
        return arms, opening, turn, np.sqrt(1 + load)

    def _joint_equations(self, centers: Floats, rotations: Floats, stiffness: float) -> Floats:
        """(e, 12, 13) normal equations for the shifts and turns of both plates at each joint."""
        arms, opening, turn, strain = self._joints(centers, rotations)
        rows = np.zeros((len(opening), 6, 13), np.float32)
        rows[:, :, :6], rows[:, :, 6:12] = np.eye(6), -np.eye(6)
        rows[:, :3, 3:6] = np.cross(arms[0][:, None], np.eye(3))
        rows[:, :3, 9:12] = np.cross(np.eye(3), arms[1][:, None])
        rows[:, :3, 12], rows[:, 3:, 12] = opening, turn
        weights = stiffness * self._joint_weights / strain
        rows[:, :3] *= np.sqrt(2 * weights)[:, None, None]
        rows[:, 3:] *= np.sqrt(BENDING * weights * self._spans)[:, None, None]
        return np.ascontiguousarray(rows[:, :, :12].transpose(0, 2, 1)) @ rows

    def _misfit(self, contact: _Contact, centers: Floats, rotations: Floats) -> Misfit:
        plates = self._target.coarse

        def per_plate(plate: Ints, amounts: Floats) -> Floats:
            return np.bincount(plate, amounts, len(plates)) / plates.areas

        gaps, details = self._gaps(contact), self._details(contact)
        mismatch = np.log1p((details.amounts / DETAIL_TOLERANCE) ** 2)
        strain = (self._joints(centers, rotations)[3] - 1) * self._joint_weights * self._spans
        return Misfit(
            gap=per_plate(plates.of_vertex[gaps.vertices], np.abs(gaps.amounts) * gaps.weights / 2),
            detail=per_plate(plates.of_vertex[details.vertices], mismatch * details.weights / 2),
            strain=per_plate(plates.edges.ravel(), strain.repeat(2) / 2),
            areas=plates.areas,
        )


def _summed(pulls: _Pulls, arms: Floats, plates: Patches) -> Floats:
    """(m, 6, 7) the normal equations of `pulls`, which act at `arms` from their plates' centers."""
    rows = np.column_stack([pulls.directions, np.cross(arms, pulls.directions), pulls.amounts])
    rows = (rows * np.sqrt(pulls.weights)[:, None]).astype(np.float32)
    products = np.einsum("ni,nj->nij", rows[:, :6], rows).reshape(len(rows), -1)
    by_plate = summing_matrix(plates.of_vertex[pulls.vertices], len(plates))
    return (by_plate @ products).reshape(-1, 6, 7)
