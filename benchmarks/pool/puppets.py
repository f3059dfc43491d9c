"""Hands of capsules, from a slab with five tubes to a palm on a forearm, in strong gestures."""

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from ..meshes import Floats
from .creatures import Chain, skin
from .gestures import FULL_CURL, unit
from .specimens import Specimen

FINGER_LENGTHS = np.array([0.92, 1, 0.94, 0.76])
PHALANGES = np.array([0.45, 0.3, 0.25])
UP = np.array([0, 0, 1.0])  # The back of the hand. The fingers point along Y.


def hand(random: Generator) -> Specimen:
    """A left or a right one. It is marked on the tips, and on both sides of knuckles and palm."""
    uniform, lifelike = random.uniform, random.choice([0, 0.5, 1])
    width, reach, depth = uniform(0.68, 0.85), uniform(0.85, 1.25), uniform(0.1, 0.16)
    radius, span = uniform(0.062, 0.085), uniform(0.85, 1.15) + 0.25 * (1 - lifelike)
    across = np.linspace(-0.5, 0.5, 13)
    arch = reach - lifelike * 0.35 * (across + 0.15) ** 2
    knuckles = np.column_stack([width * across, arch, 0 * across, np.full(13, 0.8 * depth)])
    heel = knuckles * (1 - 0.6 * lifelike, 0, 0, 1.25 + 0.5 * lifelike)
    chains = list(np.stack([heel, knuckles], axis=1))
    forearm = Rotation.from_rotvec(random.normal(0, 0.25, 3)).apply([0, -uniform(0.05, 1.1), 0])
    chains += [np.array([ball, ball + np.append(forearm, 0)]) for ball in heel[::3] if lifelike]

    closing, fan = uniform(0, 0.5), uniform(0.15, 0.7)
    curls = np.where(random.random(5) < closing, uniform(0.5, 0.9, 5), uniform(-0.1, 0.35, 5))
    base = np.array([-0.42 * width + 0.1 * lifelike, uniform(0.12, 0.4) * reach, -0.03])
    opposed = Rotation.from_euler("zy", [uniform(0.5, 1.2), -uniform(0, 1.7)])
    thumb = _digit(base, opposed, span * uniform(0.8, 1.05), FULL_CURL[0] * curls[0], radius)
    thumb[:, 3] *= 1.15 + lifelike * np.array([1, 0.4, 0.1, 0])
    digits = [thumb]
    for ball, share, curl in zip(knuckles[::4], FINGER_LENGTHS, curls[1:], strict=True):
        sideways = Rotation.from_euler("z", -fan * ball[0] / width + uniform(-0.06, 0.06))
        digits.append(_digit(ball[:3], sideways, span * share, FULL_CURL[1] * curl, radius))

    vertices, faces = skin(chains + digits)
    balls = np.vstack([knuckles[::4], (heel[::6] + knuckles[::6]) / 2])
    points = [each[3, :3] + radius * unit(each[3, :3] - each[2, :3]) for each in digits]
    points += [ball[:3] + side * ball[3] * UP for side in (1, -1) for ball in balls]
    marks = KDTree(vertices).query(points)[1]
    if random.random() < 0.5:
        vertices, faces = vertices * (-1, 1, 1), faces[:, ::-1]
    return Specimen(vertices, faces, marks)


def _digit(root: Floats, turn: Rotation, span: float, bends: Floats, radius: float) -> Chain:
    angles = np.cumsum(bends)
    steps = np.column_stack([0 * angles, np.cos(angles), -np.sin(angles)]) * PHALANGES[:, None]
    joints = np.cumsum([root, *turn.apply(span * steps)], axis=0)
    return np.column_stack([joints, radius * np.array([1.1, 1.05, 0.95, 0.85])])
