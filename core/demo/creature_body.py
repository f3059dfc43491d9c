"""The creature's surface at rest, as a smooth union of tapered capsules that ride on bones."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints, normalized
from ..geometry.triangles import vertex_normals
from .capsules import Ball, capsule_distances
from .creature_skeleton import SKELETON
from .skeleton import on_side, sides

BOUNDS = np.array([[-0.46, -1.46, -0.08], [0.46, 1.7, 2.04]])
FILLET = 0.032  # How far the union rounds the crease between two chains.
SKIN_FALLOFF = 0.14  # A bone pulls on skin up to this far from its own capsules.
CHUNK = 2048  # Points at a time, so that the point-by-capsule tables stay in the cache.

# A chain of capsules: the bone of each, then the (x, y, z, radius) of the balls that they join.
_CHAINS: list[tuple[tuple[str, ...], list[Ball]]] = [
    (
        ("hips", "spine", "chest"),
        [
            (0, 0.52, 0.93, 0.21),
            (0, 0.18, 0.92, 0.235),
            (0, -0.14, 0.9, 0.27),
            (0, -0.42, 0.9, 0.29),
        ],
    ),
    (("neck",), [(0, -0.6, 1.08, 0.18), (0, -0.77, 1.33, 0.125)]),
    (("head",), [(0, -0.85, 1.48, 0.2), (0, -0.92, 1.48, 0.195)]),
    (("head",), [(0, -1.08, 1.41, 0.1), (0, -1.27, 1.39, 0.066)]),
    (("ear.L",), [(0.15, -0.82, 1.68, 0.085), (0.26, -0.78, 1.92, 0.034)]),
    (
        ("tail_base", "tail_middle", "tail_tip"),
        [
            (0, 0.74, 1.02, 0.06),
            (0, 1.0, 1.1, 0.105),
            (0, 1.26, 1.18, 0.125),
            (0, 1.58, 1.33, 0.045),
        ],
    ),
    (
        ("upper_arm.L", "forearm.L"),
        [(0.19, -0.46, 0.8, 0.12), (0.25, -0.4, 0.48, 0.08), (0.26, -0.47, 0.16, 0.06)],
    ),
    (("hand.L",), [(0.26, -0.52, 0.08, 0.062), (0.26, -0.61, 0.08, 0.078)]),
    (
        ("thigh.L", "shin.L"),
        [(0.18, 0.55, 0.85, 0.165), (0.27, 0.44, 0.54, 0.098), (0.28, 0.65, 0.18, 0.06)],
    ),
    (("foot.L",), [(0.28, 0.61, 0.08, 0.06), (0.28, 0.47, 0.08, 0.078)]),
]


def _capsules() -> tuple[list[int], list[int], Floats, Floats]:
    """Each chain's first capsule; and each capsule's bone, start ball and end ball."""
    firsts: list[int] = []
    bones: list[int] = []
    balls = []
    for names, joints in _CHAINS:
        for flip in sides(names[0]):
            firsts.append(len(bones))
            bones += [SKELETON.names.index(on_side(name, flip)) for name in names]
            balls.append(np.append(flip, 1) * joints)
    return firsts, bones, np.vstack([b[:-1] for b in balls]), np.vstack([b[1:] for b in balls])


_FIRST_OF_CHAIN, _BONE, _START, _END = _capsules()


def height(points: Floats) -> Floats:
    """(n,) approximate distance of (n, 3) points from the surface, negative inside."""
    return _in_chunks(lambda chunk: _union(capsule_distances(chunk, _START, _END)), points)


def project(vertices: Floats, faces: Ints) -> Floats:
    """Move a mesh near the surface onto it, by one Newton step along its normals."""
    return vertices - height(vertices)[:, None] * normalized(vertex_normals(vertices, faces))


def skin_weights(points: Floats) -> Floats:
    """(n, bones) weights of points on the surface. Rows sum to one and most entries are zero."""
    capsule_to_bone = np.eye(len(SKELETON.names))[_BONE]

    def weigh(chunk: Floats) -> Floats:
        pull = np.clip(1 - capsule_distances(chunk, _START, _END) / SKIN_FALLOFF, 0, None)
        weights = (pull * pull * pull) @ capsule_to_bone
        return weights / weights.sum(axis=1, keepdims=True)

    return _in_chunks(weigh, points)


def _in_chunks(function: Callable[[Floats], Floats], points: Floats) -> Floats:
    starts = range(0, len(points), CHUNK)
    return np.concatenate([function(points[start : start + CHUNK]) for start in starts])


def _union(distances: Floats) -> Floats:
    """A smooth minimum between chains, and a plain one within each, where it would bulge."""
    chains = np.minimum.reduceat(distances, _FIRST_OF_CHAIN, axis=1)
    nearest = chains.min(axis=1, keepdims=True)
    return nearest[:, 0] - FILLET * np.log(np.exp((nearest - chains) / FILLET).sum(axis=1))
