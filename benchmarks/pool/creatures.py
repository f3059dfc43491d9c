"""Ants, spiders, birds, fish and toy bears of random build and pose, made of tapered capsules."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from ..meshes import Floats, Ints
from .specimens import Specimen

GRID, FILLET = 0.034, 0.012
Chain = Floats  # (k, 4) the centers and radii of the balls that its capsules join.


class Variation(NamedTuple):
    random: Generator
    amount: float  # At 1, legs and feelers often touch, and grow together.

    def factor(self, low: float, high: float, size: Any = None) -> Any:
        return 1 + self.amount * (self.random.uniform(low, high, size) - 1)

    def offset(self, low: float, high: float) -> float:
        return self.amount * self.random.uniform(low, high)


def creature(kind: str, vary: Variation) -> Specimen:
    """Z is up and the front is -Y. Its marks lie over and under the middle of each capsule."""
    chains, squeeze = KINDS[kind](vary)
    vertices, faces = skin(chains)
    middles = np.vstack([(each[:-1] + each[1:]) / 2 for each in chains])
    points = np.vstack([middles[:, :3] + middles[:, 3:] * (0, 0, side) for side in (1, -1)])
    return Specimen(vertices * squeeze, faces, KDTree(vertices).query(points)[1])


def skin(chains: list[Chain]) -> tuple[Floats, Ints]:
    starts, ends = (np.vstack([each[part] for each in chains]) for part in (np.s_[:-1], np.s_[1:]))
    distances = import_module("lbo_match.demo.capsules").capsule_distances

    def height(points: Floats) -> Floats:
        nearest = (np.sort(distances(p, starts, ends))[:, :3] for p in np.array_split(points, 50))
        return -FILLET * np.logaddexp.reduce(-np.vstack(list(nearest)) / FILLET, axis=1)

    balls = np.vstack(chains)
    low, high = (balls[:, :3] - balls[:, 3:]).min(axis=0), (balls[:, :3] + balls[:, 3:]).max(axis=0)
    axes = [np.arange(a - 2 * GRID, b + 2 * GRID, GRID) for a, b in zip(low, high, strict=True)]
    return import_module("lbo_match.demo.contour").contour(height, axes)


def _trunk(vary: Variation, *balls: tuple[float, float, float]) -> Chain:
    """From the Y, Z and radius of each."""
    y, z, radii = np.transpose(balls)
    bend = vary.offset(-0.3, 0.3) * y**2
    radii = radii * vary.factor(0.8, 1.25, len(y)) * vary.factor(0.8, 1.25)
    return np.column_stack([bend, y * vary.factor(0.8, 1.3), z, radii])


def _limbs(
    vary: Variation, root: Floats, steps: list[tuple[float, ...]], radii: list[float]
) -> list[Chain]:
    """A left and a right one, of one build and in two poses. `steps` lead from joint to joint."""
    spans, chains = np.array(steps) * vary.factor(0.75, 1.25, (len(steps), 1)), []
    spread = vary.offset(0.05, 0.3)  # In radians, at each joint.
    for side in 1, -1:
        turns = Rotation.from_rotvec(
            np.cumsum(vary.random.normal(0, spread, (len(steps), 3)), axis=0)
        )
        joints = np.cumsum([root[:3], *turns.apply(spans * (side, 1, 1))], axis=0)
        chains.append(np.column_stack([joints, radii]))
    return chains


def _legs(vary: Variation, start: Floats, end: Floats, count: int) -> list[Chain]:
    """Pairs that fan out from between two balls."""
    chains, length = [], vary.factor(0.75, 1.5)
    for share in np.linspace(0, 1, count):
        way = length * np.array([np.cos(1.7 * (share - 0.5)), np.sin(1.7 * (share - 0.5)), 0])
        steps = [0.42 * way + (0, 0, 0.12), 0.35 * way - (0, 0, 0.2), 0.14 * way - (0, 0, 0.3)]
        chains += _limbs(vary, start + share * (end - start), steps, [0.055, 0.05, 0.045, 0.04])
    return chains


def _ant(vary: Variation) -> tuple[list[Chain], Floats]:
    head = (-0.72, 0.05, 0.16), (-0.45, 0, 0.08)
    rest = (-0.22, 0, 0.13), (0.12, 0, 0.12), (0.36, 0, 0.07), (0.74, 0, 0.24), (1.1, -0.05, 0.1)
    trunk = _trunk(vary, *head, *rest)
    feelers = _limbs(vary, trunk[0], [(0.18, -0.15, 0.25), (0.12, -0.25, 0)], [0.04] * 3)
    return [trunk, *feelers, *_legs(vary, trunk[2], trunk[3], 3)], np.ones(3)


def _spider(vary: Variation) -> tuple[list[Chain], Floats]:
    trunk = _trunk(vary, (-0.5, 0, 0.1), (-0.28, 0, 0.17), (0.14, 0, 0.14), (0.62, 0.12, 0.3))
    return [trunk, *_legs(vary, trunk[1], trunk[2], 4)], np.ones(3)


def _bird(vary: Variation) -> tuple[list[Chain], Floats]:
    head = (-1.05, 0.3, 0.04), (-0.78, 0.32, 0.13), (-0.55, 0.16, 0.09)
    trunk = _trunk(vary, *head, (-0.2, 0, 0.24), (0.25, 0, 0.18), (0.85, 0.05, 0.06))
    spread = [(0.5, -0.05, 0.15), (0.45, 0.1, 0), (0.35, 0.25, -0.05)]
    wings = _limbs(vary, trunk[3], spread, [0.12, 0.11, 0.09, 0.04])
    legs = _limbs(vary, trunk[4], [(0.13, 0, -0.45), (0.03, -0.18, -0.05)], [0.08, 0.045, 0.04])
    return [trunk, *wings, *legs], np.array([1, 1, vary.factor(0.7, 1)])


def _fish(vary: Variation) -> tuple[list[Chain], Floats]:
    trunk = _trunk(vary, (-1, -0.03, 0.1), (-0.55, 0, 0.3), (0.1, 0, 0.28), (0.85, 0, 0.08))
    fins = _limbs(vary, trunk[1] - (0, 0, 0.1, 0), [(0.55, 0.25, -0.15)], [0.12, 0.05])
    for root, (y, z) in (2, (0.2, 0.55)), (3, (0.35, 0.35)), (3, (0.3, -0.28)):
        tip = trunk[root, :3] + vary.factor(0.75, 1.3) * np.array([0, y, z])
        fins.append(np.array([[*trunk[root, :3], 0.11], [*tip, 0.05]]))
    return [trunk, *fins], np.array([vary.factor(0.55, 0.9), 1, 1])


def _bear(vary: Variation) -> tuple[list[Chain], Floats]:
    """On its back, and nearly the same from behind. Its limbs point forward or back."""
    trunk = _trunk(vary, (-0.68, 0, 0.36), (-0.3, 0, 0.2), (0.05, 0, 0.36), (0.35, 0, 0.42))
    head, chest, belly = trunk[0], trunk[2], trunk[3]

    def bump(ball: Floats, way: tuple[float, float, float], radius: float) -> Chain:
        start = ball[:3] + (ball[3] - radius) * np.array(way) / np.linalg.norm(way)
        end = start + radius * vary.factor(0.4, 1.6) * np.array(way) / np.linalg.norm(way)
        return np.array([[*start, radius], [*end, 0.9 * radius]])

    chains = [trunk, bump(head, (0, 0.25, 1), 0.14 * vary.factor(0.6, 1.4))]
    chains += [bump(belly, (0, 0.5, -1), 0.1 * vary.factor(0.3, 1.5))]
    ear, lean, girth = 0.13 * vary.factor(0.7, 1.4), vary.offset(-0.3, 0.3), vary.factor(0.8, 1.25)
    chains += [bump(head, (side, -1, lean), ear) for side in (0.85, -0.85)]
    for ball, root, way in (
        (chest, (0.22, -0.12, 0), (0.9, 0.3)),
        (belly, (0.2, 0.2, 0), (0.4, 0.9)),
    ):
        rise, reach = vary.offset(-0.7, 1.3), 0.55 * vary.factor(0.8, 1.25)
        for side in (1, 1, 1), (-1, 1, 1):
            step = np.array([*way, rise]) + vary.random.normal(0, 0.25 * vary.amount, 3)
            joints = root + np.outer([0, 0.5, 1], reach * step / np.linalg.norm(step))
            chains.append(np.column_stack([ball[:3] + joints * side, np.full(3, 0.15 * girth)]))
    return chains, np.array([1, 1, vary.factor(0.8, 1)])


KINDS: dict[str, Callable[[Variation], tuple[list[Chain], Floats]]] = {
    "ants": _ant,
    "spiders": _spider,
    "birds": _bird,
    "fish": _fish,
    "bears": _bear,
}
