"""The regularizer of the deformation graph, on the edges between its nodes.

Its loss is quadratic up to a point and linear beyond, like Huber's. So bones stay rigid, and the
deformation gathers at elbows and knees.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, dot, length
from ..shape.patches import Patches
from .arap import edge_weights
from .embedding import Arms, Jacobians
from .fit import Fit

ROBUST_STRETCH = 0.05
# Between nodes that may grow: the stiffness against a difference in growth, beside that against
# stretching, and the difference at which the loss turns linear, as at the neck of a larger head.
GROWTH_STIFFNESS, ROBUST_GROWTH = 0.3, 0.3


@dataclass(frozen=True)
class Rigidity:
    bending: float  # The stiffness against a turn of one radian, beside that against stretching.
    robust_angle: float


FIRM = Rigidity(bending=0.5, robust_angle=0.2)  # Keeps a limb from twisting as it finds its place.
SUPPLE = Rigidity(bending=0.1, robust_angle=0.05)  # Lets skin stretch where it bends.


class _State(NamedTuple):
    jacobians: tuple[Jacobians, Jacobians]  # From both nodes' centers to the middle of each edge.
    opening: Floats  # (e, 3), at the target's own size
    size: Floats  # (e,) by how much the nodes have grown there
    turn: Floats  # (e, 3)
    step: Floats  # (e, k) in growth
    load: Floats  # (e,) 1 at rest; an edge is reweighted by its inverse


class Regularizer:
    def __init__(self, nodes: Patches, axes: Floats) -> None:
        self._nodes, self._weights = nodes, edge_weights(nodes)
        first, second = nodes.edges.T
        halves = (nodes.points[second] - nodes.points[first]) / 2
        self._arms = Arms(halves, first, axes), Arms(-halves, second, axes)
        self._squared_spans = np.maximum(4 * dot(halves, halves), 1e-8)

    def equations(self, fit: Fit, stiffness: float, rigidity: Rigidity) -> Floats:
        """(e, 2 s, 2 s + 1) normal equations for the s unknowns of both nodes on each edge."""
        state = self._state(fit, rigidity)
        unknowns = 6 + state.step.shape[1]
        rows = np.zeros((len(state.load), unknowns, 2 * unknowns + 1), np.float32)
        for start, sign, jacobians in zip((0, unknowns), (1, -1), state.jacobians, strict=True):
            own = rows[:, :, start : start + unknowns]
            own[:, :3] = jacobians.motions() * (sign / state.size)[:, None, None]
            own[:, 3:, 3:] = sign * np.eye(unknowns - 3)
        rows[:, :, -1] = np.hstack([state.opening, state.turn, state.step])
        weights = stiffness * self._weights
        bending = rigidity.bending * self._squared_spans / state.load
        growing = GROWTH_STIFFNESS * self._squared_spans
        growing /= np.hypot(1, length(state.step) / ROBUST_GROWTH)
        rows[:, :3] *= np.sqrt(weights * 2 / state.load)[:, None, None]
        rows[:, 3:6] *= np.sqrt(weights * bending)[:, None, None]
        rows[:, 6:] *= np.sqrt(weights * growing)[:, None, None]
        return np.ascontiguousarray(rows[:, :, :-1].transpose(0, 2, 1)) @ rows

    def strain(self, fit: Fit) -> Floats:
        """(m,) around each node, in units of where the firm loss turns linear."""
        energy = (self._state(fit, FIRM).load - 1) * self._weights * self._squared_spans
        nodes = self._nodes
        return np.bincount(nodes.edges.ravel(), energy.repeat(2) / 2, len(nodes)) / nodes.areas

    def swelling(self, fit: Fit, counted: Floats) -> float:
        """By what factor the nodes lie farther apart than at rest; `counted` (m,) weighs them."""
        state = self._state(fit, FIRM)
        spans = state.jacobians[0].arms - state.jacobians[1].arms
        weights = counted[self._nodes.edges].min(axis=1) / state.load
        stretch = dot(state.opening, spans) * state.size / np.maximum(dot(spans, spans), 1e-8)
        return 1 + float(weights @ stretch / max(weights.sum(), 1e-12))

    def _state(self, fit: Fit, rigidity: Rigidity) -> _State:
        first, second = self._nodes.edges.T
        near, far = (each.jacobians(fit) for each in self._arms)
        size, step = np.ones(len(first)), np.empty((len(first), 0))
        if fit.growth is not None:
            step = fit.growth.take(second, axis=0) - fit.growth.take(first, axis=0)
            roots = np.exp(fit.growth.mean(axis=1) / 2)
            size = roots[first] * roots[second]
        spans = fit.points.take(second, axis=0) - fit.points.take(first, axis=0)
        opening = (spans + far.arms - near.arms) / size[:, None]
        # (3, 3, e), so that their product runs through memory in order.
        one, other = (fit.rotations.T.take(end, axis=2) for end in (first, second))
        between = np.einsum("ike,jke->ije", one, other)
        stretched = dot(opening, opening) / self._squared_spans / ROBUST_STRETCH**2
        bent = np.maximum(3 - between.trace(), 0) / rigidity.robust_angle**2
        turn = (between[[1, 2, 0], [2, 0, 1]] - between[[2, 0, 1], [1, 2, 0]]).T / 2
        return _State((near, far), opening, size, turn, step, np.sqrt(1 + stretched + bent))
