"""Non-rigid ICP with a deformation graph (Sumner, Schmid and Pauly): a node for each coarse patch.

Gauss-Newton steps on all positions and rotations at once let a whole limb slide or roll, which
the alternating steps of `arap_icp` barely do. Nodes are rigid, unless the fit that they start from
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
from .arap_icp import PIN_MASS
from .correspondences import CorrespondenceFinder, Correspondences, Residuals, Samples
from .descent import FIRST_HOPS, HOPS
from .embedding import Arms, Jacobians
from .fit import Fit
from .misfit import Misfit
from .pairing import Pairing
from .pins import Pins
from .regularizer import FIRM, Regularizer, Rigidity

DETAIL_WEIGHT = 0.012  # What a unit of difference in curvature counts, as a length.
DETAIL_TOLERANCE = 0.5  # A larger difference is the pose's doing, and counts less and less.
# Of a node's shift, turn and growth. It holds what nothing else does: a ball.
DAMPING = 0.003 * np.repeat([1, 1e-3, 1e-3], [3, 3, 2])
HOLD = 1e6  # Times the damping, for a node that is to stay where it is.
# A Cauchy prior on growth, weighted beside the regularizer, which lets go beyond its scale.
# So a limb either keeps its size, and does not slide, or is free to take quite another.
GROWTH_PRIOR_WEIGHT, GROWTH_PRIOR_SCALE = 0.5, 0.06
MAX_GROWTH, MAX_GROWTH_STEP = 1.8, 0.3


class Stage(NamedTuple):
    """One step of a `Schedule`."""

    stiffness: float
    factor: float
    rigidity: Rigidity
    detail_weight: float


@dataclass(frozen=True)
class Schedule:
    steps: int
    stiffness: tuple[float, float] = (3e-3, 2e-3)  # At the first step and at the last.
    rigidity: Rigidity = FIRM
    stride: int = 2  # Vertices are sorted in space, so every other one is an even sample.
    details: tuple[int, ...] = (0, 1)  # Which of `Descriptors.details` pull.
    detail_weight: float = DETAIL_WEIGHT
    step_factor: float = 1  # Lengthens the steps after the first.
    reach: float = np.inf  # A wider gap pulls less and less: it is a hat or a tail.

    def stages(self) -> list[Stage]:
        return [
            Stage(stiffness, self.step_factor if index else 1, self.rigidity, self.detail_weight)
            for index, stiffness in enumerate(np.geomspace(*self.stiffness, self.steps))
        ]


class GraphICP:
    def __init__(
        self, source: Descriptors, target: Descriptors, pins: Pins, is_free: Bools | None = None
    ) -> None:
        """Only the nodes that are free (m,) move, and only their misfit is measured."""
        self._source, self._target, self._pins = source, target, pins
        nodes, self._finder = target.coarse, CorrespondenceFinder(source, target)
        self._masses, edges = nodes.areas, nodes.edges
        self._solved: Ints = np.arange(len(nodes))  # The free nodes and their neighbors.
        if is_free is not None:
            nodes = replace(nodes, edges=edges[is_free[edges].any(axis=1)])
            self._solved, edges = without_unused(nodes.edges, len(nodes))
            numbers = narrow_numbers(edges, len(self._solved))
            self._solved, edges = self._solved[np.argsort(numbers)], numbers[edges]
            self._masses = np.where(is_free, 1, HOLD) * nodes.areas
        self.regularizer = Regularizer(nodes, target.limb_axes)
        self._system = cache(partial(BlockSystem, edges, len(self._solved)))

    def fit(self, start: Fit, schedule: Schedule) -> tuple[Fit, Misfit]:
        fit, pairs = start, self._first_pairs(start, schedule.stride)
        for stage in schedule.stages():
            gaps = self._finder.gaps(pairs, schedule.reach)
            details = self._finder.details(pairs, schedule.details)
            fit = self.step(fit, pairs.jacobians, gaps, details, self._pins, stage)
            pairs = self._finder.closest(fit, pairs.samples, pairs.pairing, HOPS)
        fit = replace(fit, pairing=self._finder.node_pairing(pairs, start.pairing))
        return fit, self._misfit(pairs, self.regularizer.strain(fit), schedule)

    def step(
        self,
        fit: Fit,
        jacobians: Jacobians,
        gaps: Residuals,
        details: Residuals,
        pins: Pins,
        stage: Stage,
    ) -> Fit:
        """A Gauss-Newton step. The `jacobians` reach all the target's working vertices."""
        nodes, size = self._target.coarse, 6 if fit.growth is None else 8
        kinds = zip(gaps, _weighed(details, stage.detail_weight), strict=True)
        residuals = Residuals._make(map(np.concatenate, kinds))
        equations = _summed(residuals, jacobians.take(residuals.vertices), nodes)
        equations[:, range(size), range(size)] += self._masses[:, None] * DAMPING[:size]
        if pins:
            equations += _summed(*pin_residuals(pins, self._target, fit), nodes)
        if fit.growth is not None:
            prior = (stage.stiffness * GROWTH_PRIOR_WEIGHT * nodes.areas)[:, None]
            prior = prior / (1 + (fit.growth / GROWTH_PRIOR_SCALE) ** 2)
            equations[:, [6, 7], [6, 7]] += prior
            equations[:, 6:, -1] -= prior * fit.growth
        regularizer = self.regularizer.equations(fit, stage.stiffness, stage.rigidity)
        step = np.zeros((len(nodes), size), np.float32)
        step[self._solved] = self._system(size).solve(equations[self._solved], regularizer)
        return _stepped(fit, stage.factor * step)

    def _first_pairs(self, fit: Fit, stride: int) -> Correspondences:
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
        return self._finder.closest(fit, (on_source, on_target), guess, FIRST_HOPS)

    def _misfit(self, pairs: Correspondences, strain: Floats, schedule: Schedule) -> Misfit:
        nodes = self._target.coarse

        def per_node(node: Ints, amounts: Floats) -> Floats:
            return np.bincount(node, amounts, len(nodes)) / nodes.areas

        gaps, details = (
            self._finder.gaps(pairs, np.inf),
            self._finder.details(pairs, schedule.details),
        )
        mismatch = np.log1p((details.amounts / DETAIL_TOLERANCE) ** 2)
        return Misfit(
            gap=per_node(nodes.of_vertex[gaps.vertices], np.abs(gaps.amounts) * gaps.weights / 2),
            detail=per_node(nodes.of_vertex[details.vertices], mismatch * details.weights / 2),
            strain=strain,
            areas=nodes.areas,
        )


def pin_residuals(pins: Pins, target: Descriptors, fit: Fit) -> tuple[Residuals, Jacobians]:
    """Along each of the three axes, for each landmark."""
    vertices = pins.target_vertices.repeat(3)
    node = target.coarse.of_vertex[vertices]
    arms = pins.target_points.repeat(3, axis=0) - target.coarse.points[node]
    jacobians = Arms(arms, node, target.limb_axes).jacobians(fit)
    axes = np.tile(np.eye(3), (len(pins), 1))
    misses = pins.source_points.ravel() - dot(fit.points[node] + jacobians.arms, axes)
    return Residuals(vertices, axes, misses, np.full(len(misses), PIN_MASS)), jacobians


def _weighed(details: Residuals, weight: float) -> Residuals:
    """Residuals of curvature, weighted to stand beside those of distance."""
    trust = weight**2 / (1 + (details.amounts / DETAIL_TOLERANCE) ** 2)
    return details._replace(weights=details.weights * trust)


def _summed(residuals: Residuals, jacobians: Jacobians, nodes: Patches) -> Floats:
    """(m, s, s + 1) the normal equations of `residuals` for the unknowns of each node."""
    columns = np.array([*jacobians.rates(residuals.directions), residuals.amounts], np.float32)
    weighted = columns[:-1] * residuals.weights.astype(np.float32)
    return group_products(nodes.of_vertex[residuals.vertices], weighted, columns, len(nodes))


def _stepped(fit: Fit, step: Floats) -> Fit:
    growth = fit.growth
    if growth is not None:
        growth = growth + step[:, 6:].clip(-MAX_GROWTH_STEP, MAX_GROWTH_STEP)
        growth = growth.clip(-MAX_GROWTH, MAX_GROWTH)
    rotations = fit.rotations @ Rotation.from_rotvec(-step[:, 3:6]).as_matrix()
    return Fit(fit.points + step[:, :3], rotations, fit.pairing, growth)
