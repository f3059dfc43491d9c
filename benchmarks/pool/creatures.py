"""Ants, spiders, birds and fish of random build and pose, as unions of tapered capsules."""

from collections.abc import Callable
from importlib import import_module

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from ..meshes import Floats
from .specimens import Specimen

GRID, FILLET = 0.034, 0.012
Chain = Floats  # (k, 4) the centers and radii of the balls that its capsules join.


def creature(kind: str, random: Generator) -> Specimen:
    """Z is up and the front is -Y. Its marks lie over and under the middle of each capsule."""
    chains, squeeze = KINDS[kind](random)
    starts, ends = (np.vstack([each[part] for each in chains]) for part in (np.s_[:-1], np.s_[1:]))
    distances = import_module("lbo_match.demo.capsules").capsule_distances

    def height(points: Floats) -> Floats:
        nearest = (np.sort(distances(p, starts, ends))[:, :3] for p in np.array_split(points, 50))
        return -FILLET * np.logaddexp.reduce(-np.vstack(list(nearest)) / FILLET, axis=1)

    balls = np.vstack(chains)
    low, high = (balls[:, :3] - balls[:, 3:]).min(axis=0), (balls[:, :3] + balls[:, 3:]).max(axis=0)
    axes = [np.arange(a - 2 * GRID, b + 2 * GRID, GRID) for a, b in zip(low, high, strict=True)]
    vertices, faces = import_module("lbo_match.demo.contour").contour(height, axes)
    middles = (starts + ends) / 2
    points = np.vstack([middles[:, :3] + middles[:, 3:] * (0, 0, side) for side in (1, -1)])
    return Specimen(vertices * squeeze, faces, KDTree(vertices).query(points)[1])


def _trunk(random: Generator, *balls: tuple[float, float, float]) -> Chain:
    """From the Y, Z and radius of each."""
    y, z, radii = np.transpose(balls)
    bend = random.uniform(-0.2, 0.2) * y**2
    radii = radii * random.uniform(0.88, 1.12, len(y)) * random.uniform(0.85, 1.15)
    return np.column_stack([bend, y * random.uniform(0.9, 1.15), z, radii])


def _limbs(
    random: Generator, root: Floats, steps: list[tuple[float, ...]], radii: list[float]
) -> list[Chain]:
    """A left and a right one, of one build and in two poses. `steps` lead from joint to joint."""
    spans, chains = np.array(steps) * random.uniform(0.85, 1.15, (len(steps), 1)), []
    for side in 1, -1:
        turns = Rotation.from_rotvec(np.cumsum(random.normal(0, 0.11, (len(steps), 3)), axis=0))
        joints = np.cumsum([root[:3], *turns.apply(spans * (side, 1, 1))], axis=0)
        chains.append(np.column_stack([joints, radii]))
    return chains


def _legs(random: Generator, start: Floats, end: Floats, count: int) -> list[Chain]:
    """Pairs that fan out from between two balls."""
    chains, length = [], random.uniform(0.85, 1.15)
    for share in np.linspace(0, 1, count):
        way = length * np.array([np.cos(1.7 * (share - 0.5)), np.sin(1.7 * (share - 0.5)), 0])
        steps = [0.42 * way + (0, 0, 0.12), 0.35 * way - (0, 0, 0.2), 0.14 * way - (0, 0, 0.3)]
        chains += _limbs(random, start + share * (end - start), steps, [0.055, 0.05, 0.045, 0.04])
    return chains


def _ant(random: Generator) -> tuple[list[Chain], Floats]:
    head = (-0.72, 0.05, 0.16), (-0.45, 0, 0.08)
    rest = (-0.22, 0, 0.13), (0.12, 0, 0.12), (0.36, 0, 0.07), (0.74, 0, 0.24), (1.1, -0.05, 0.1)
    trunk = _trunk(random, *head, *rest)
    feelers = _limbs(random, trunk[0], [(0.18, -0.15, 0.25), (0.12, -0.25, 0)], [0.04] * 3)
    return [trunk, *feelers, *_legs(random, trunk[2], trunk[3], 3)], np.ones(3)


def _spider(random: Generator) -> tuple[list[Chain], Floats]:
    trunk = _trunk(random, (-0.5, 0, 0.1), (-0.28, 0, 0.17), (0.14, 0, 0.14), (0.62, 0.12, 0.3))
    return [trunk, *_legs(random, trunk[1], trunk[2], 4)], np.ones(3)


def _bird(random: Generator) -> tuple[list[Chain], Floats]:
    head = (-1.05, 0.3, 0.04), (-0.78, 0.32, 0.13), (-0.55, 0.16, 0.09)
    trunk = _trunk(random, *head, (-0.2, 0, 0.24), (0.25, 0, 0.18), (0.85, 0.05, 0.06))
    spread = [(0.5, -0.05, 0.15), (0.45, 0.1, 0), (0.35, 0.25, -0.05)]
    wings = _limbs(random, trunk[3], spread, [0.12, 0.11, 0.09, 0.04])
    legs = _limbs(random, trunk[4], [(0.13, 0, -0.45), (0.03, -0.18, -0.05)], [0.08, 0.045, 0.04])
    return [trunk, *wings, *legs], np.array([1, 1, random.uniform(0.7, 1)])


def _fish(random: Generator) -> tuple[list[Chain], Floats]:
    trunk = _trunk(random, (-1, -0.03, 0.1), (-0.55, 0, 0.3), (0.1, 0, 0.28), (0.85, 0, 0.08))
    fins = _limbs(random, trunk[1] - (0, 0, 0.1, 0), [(0.55, 0.25, -0.15)], [0.12, 0.05])
    for root, (y, z) in (2, (0.2, 0.55)), (3, (0.35, 0.35)), (3, (0.3, -0.28)):
        tip = trunk[root, :3] + random.uniform(0.85, 1.15) * np.array([0, y, z])
        fins.append(np.array([[*trunk[root, :3], 0.11], [*tip, 0.05]]))
    return [trunk, *fins], np.array([random.uniform(0.55, 0.9), 1, 1])


KINDS: dict[str, Callable[[Generator], tuple[list[Chain], Floats]]] = {
    "ants": _ant,
    "spiders": _spider,
    "birds": _bird,
    "fish": _fish,
}
