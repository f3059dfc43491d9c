"""The precise fit: each coarse patch is a plate, tied to its neighbors by soft joints.

Gauss-Newton steps on all positions and rotations at once let a whole limb slide or roll, which
the alternating steps of `elastic` barely do. Plates are rigid, unless the fit that they start from
has growth: then they also stretch along their limbs and across them.
"""

from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Bools, Floats, Ints, dot
from ..geometry.bands import narrow_numbers
from ..geometry.triangles import without_unused
from ..linear.banded import BlockSystem
from ..linear.dense import group_products
from ..shape.descriptors import Descriptors
from ..shape.patches import Patches
from .contact import Contact, ContactFinder, Pulls, Samples
from .descent import FIRST_HOPS, HOPS
from .elastic import PIN_MASS
from .fit import Fit, Levers
from .hinges import FIRM, Hinge, Joints
from .misfit import Misfit
from .pairing import Pairing
from .pins import Pins

DETAIL_WEIGHT = 0.012  # What a unit of difference in curvature counts, as a length.
DETAIL_TOLERANCE = 0.5  # A larger difference is the pose's doing, and counts less and less.
# Of a plate's shift, turn and growth. It holds what nothing else does: a ball.
DAMPING = 0.003 * np.repeat([1, 1e-3, 1e-3], [3, 3, 2])
HOLD = 1e6  # Times the damping, for a plate that is to stay where it is.
# Draws growth back to zero, beside the stiffness of the joints, and gives way beyond a little.
# So a limb either keeps its size, and does not slide, or is free to take quite another.
SIZE_MEMORY, FORGETTING_GROWTH = 0.5, 0.06
MAX_GROWTH, MAX_GROWTH_STEP = 1.8, 0.3


class Stage(NamedTuple):
    """One step of a `Schedule`."""

    stiffness: float
    factor: float
    hinge: Hinge
    detail_weight: float


@dataclass(frozen=True)
class Schedule:
    steps: int
    stiffness: tuple[float, float] = (3e-3, 2e-3)  # At the first step and at the last.
    hinge: Hinge = FIRM
    stride: int = 2  # Vertices are sorted in space, so every other one is an even sample.
    details: tuple[int, ...] = (0, 1)  # Which of `Descriptors.details` pull.
    detail_weight: float = DETAIL_WEIGHT
    step_factor: float = 1  # Lengthens the steps after the first.
    reach: float = np.inf  # A wider gap pulls less and less: it is a hat or a tail.

    def stages(self) -> list[Stage]:
        return [
            Stage(stiffness, self.step_factor if index else 1, self.hinge, self.detail_weight)
            for index, stiffness in enumerate(np.geomspace(*self.stiffness, self.steps))
        ]


class PlateFitter:
    def __init__(
        self, source: Descriptors, target: Descriptors, pins: Pins, is_free: Bools | None = None
    ) -> None:
        """Only the plates that are free (m,) move, and only their misfit is measured."""
        self._source, self._target, self._pins = source, target, pins
        plates, self._contacts = target.coarse, ContactFinder(source, target)
        self._masses, edges = plates.areas, plates.edges
        self._solved: Ints = np.arange(len(plates))  # The free plates and their neighbors.
        if is_free is not None:
            plates = replace(plates, edges=edges[is_free[edges].any(axis=1)])
            self._solved, edges = without_unused(plates.edges, len(plates))
            numbers = narrow_numbers(edges, len(self._solved))
            self._solved, edges = self._solved[np.argsort(numbers)], numbers[edges]
            self._masses = np.where(is_free, 1, HOLD) * plates.areas
        self.joints = Joints(plates, target.limb_axes)
        self._system = cache(partial(BlockSystem, edges, len(self._solved)))

    def fit(self, start: Fit, schedule: Schedule) -> tuple[Fit, Misfit]:
        fit, contact = start, self._first_contact(start, schedule.stride)
        for stage in schedule.stages():
            gaps = self._contacts.gaps(contact, schedule.reach)
            details = self._contacts.details(contact, schedule.details)
            fit = self.step(fit, contact.levers, gaps, details, self._pins, stage)
            contact = self._contacts.touch(fit, contact.samples, contact.pairing, HOPS)
        fit = replace(fit, pairing=self._contacts.plate_pairing(contact, start.pairing))
        return fit, self._misfit(contact, self.joints.strain(fit), schedule)

    def step(
        self, fit: Fit, levers: Levers, gaps: Pulls, details: Pulls, pins: Pins, stage: Stage
    ) -> Fit:
        """A Gauss-Newton step. The `levers` reach all the target's working vertices."""
        plates, size = self._target.coarse, 6 if fit.growth is None else 8
        equations = np.zeros((len(plates), size, size + 1))
        equations[:, :, :size] = self._masses[:, None, None] * np.diag(DAMPING[:size])
        for pulls in gaps, _weighed(details, stage.detail_weight):
            equations += _summed(pulls, levers.take(pulls.vertices), plates)
        if pins:
            equations += _summed(*pin_pulls(pins, self._target, fit), plates)
        if fit.growth is not None:
            memory = (stage.stiffness * SIZE_MEMORY * plates.areas)[:, None]
            memory = memory / (1 + (fit.growth / FORGETTING_GROWTH) ** 2)
            equations[:, [6, 7], [6, 7]] += memory
            equations[:, 6:, -1] -= memory * fit.growth
        joints = self.joints.equations(fit, stage.stiffness, stage.hinge)
        step = np.zeros((len(plates), size), np.float32)
        step[self._solved] = self._system(size).solve(equations[self._solved], joints)
        return _stepped(fit, stage.factor * step)

    def _first_contact(self, fit: Fit, stride: int) -> Contact:
        source, target = self._source.coarse, self._target.coarse
        forward = fit.pairing.to_source[target.of_vertex]
        backward = fit.pairing.to_target[source.of_vertex]
        is_solved = np.isin(np.arange(len(target)), self._solved)
        on_source = Samples.of(self._source.fine, stride, is_solved[backward])
        on_target = Samples.of(self._target.fine, stride, is_solved[target.of_vertex])
        guess = Pairing(
            source.centers[forward[on_target.vertices]],
            target.centers[backward[on_source.vertices]],
        )
        return self._contacts.touch(fit, (on_source, on_target), guess, FIRST_HOPS)

    def _misfit(self, contact: Contact, strain: Floats, schedule: Schedule) -> Misfit:
        plates = self._target.coarse

        def per_plate(plate: Ints, amounts: Floats) -> Floats:
            return np.bincount(plate, amounts, len(plates)) / plates.areas

        gaps, details = (
            self._contacts.gaps(contact, np.inf),
            self._contacts.details(contact, schedule.details),
        )
        facing = 2 - 2 * dot(gaps.directions, contact.normals[gaps.vertices]) ** 2
        mismatch = np.log1p((details.amounts / DETAIL_TOLERANCE) ** 2)
        return Misfit(
            gap=per_plate(plates.of_vertex[gaps.vertices], np.abs(gaps.amounts) * gaps.weights / 2),
            detail=per_plate(plates.of_vertex[details.vertices], mismatch * details.weights / 2),
            strain=strain,
            facing=per_plate(plates.of_vertex[gaps.vertices], facing * gaps.weights / 2),
            areas=plates.areas,
        )


def pin_pulls(pins: Pins, target: Descriptors, fit: Fit) -> tuple[Pulls, Levers]:
    """Along each of the three axes, for each landmark."""
    vertices = pins.target_vertices.repeat(3)
    plate = target.coarse.of_vertex[vertices]
    arms = pins.target_points.repeat(3, axis=0) - target.coarse.points[plate]
    levers, axes = fit.levers(arms, plate, target.limb_axes), np.tile(np.eye(3), (len(pins), 1))
    misses = pins.source_points.ravel() - dot(fit.points[plate] + levers.arms, axes)
    return Pulls(vertices, axes, misses, np.full(len(misses), PIN_MASS)), levers


def _weighed(details: Pulls, weight: float) -> Pulls:
    """Pulls by curvature, weighted to stand beside those by distance."""
    trust = weight**2 / (1 + (details.amounts / DETAIL_TOLERANCE) ** 2)
    return details._replace(weights=details.weights * trust)


def _summed(pulls: Pulls, levers: Levers, plates: Patches) -> Floats:
    """(m, s, s + 1) the normal equations of `pulls`, which act on their plates by `levers`."""
    columns = np.array([*levers.rates(pulls.directions), pulls.amounts], np.float32)
    weighted = columns[:-1] * pulls.weights.astype(np.float32)
    return group_products(plates.of_vertex[pulls.vertices], weighted, columns, len(plates))


def _stepped(fit: Fit, step: Floats) -> Fit:
    growth = fit.growth
    if growth is not None:
        growth = growth + step[:, 6:].clip(-MAX_GROWTH_STEP, MAX_GROWTH_STEP)
        growth = growth.clip(-MAX_GROWTH, MAX_GROWTH)
    rotations = fit.rotations @ Rotation.from_rotvec(-step[:, 3:6]).as_matrix()
    return Fit(fit.points + step[:, :3], rotations, fit.pairing, growth)
