"""The creature's UV map: one island for each part of the body, laid out in a grid."""

import numpy as np

from ..arrays import Floats, Ints, normalized
from .creature_skeleton import SKELETON
from .skeleton import Point, on_side, sides

GRID = 4
FILL = 0.8  # The share of its grid cell that an island spans; faces at its seam stick out.

# The part's bones, the two foci on its long axis, and the side that lies opposite its seam.
_PARTS: list[tuple[tuple[str, ...], Point, Point, Point]] = [
    (("hips", "spine", "chest"), (0, -0.45, 0.92), (0, 0.5, 0.93), (0, 0, 1)),
    (("neck",), (0, -0.53, 0.97), (0, -0.82, 1.42), (0, -1, 0)),
    (("head",), (0, -0.82, 1.48), (0, -1.22, 1.4), (0, 0, 1)),
    (("tail_base", "tail_middle", "tail_tip"), (0, 0.7, 1.0), (0, 1.52, 1.29), (0, 0, 1)),
    (("ear.L",), (0.13, -0.82, 1.6), (0.25, -0.78, 1.9), (0, -1, 0)),
    (("upper_arm.L", "forearm.L"), (0.2, -0.4, 0.9), (0.26, -0.46, 0.08), (1, 0, 0)),
    (("hand.L",), (0.26, -0.5, 0.09), (0.26, -0.61, 0.08), (0, 0, 1)),
    (("thigh.L", "shin.L"), (0.22, 0.42, 0.85), (0.28, 0.63, 0.1), (1, 0, 0)),
    (("foot.L",), (0.28, 0.62, 0.09), (0.28, 0.47, 0.08), (0, 0, 1)),
]


def unwrap(vertices: Floats, faces: Ints, weights: Floats) -> Floats:
    """(f, 3, 2) coordinates in the unit square, from rest positions and skin weights."""
    members, frames = [], []
    for bones, start, end, front in _PARTS:
        for flip in sides(bones[0]):
            members.append(np.isin(SKELETON.names, [on_side(bone, flip) for bone in bones]))
            frames.append(flip * np.array([start, end, front]))
    pull = weights @ np.transpose(members).astype(float)
    part_of_face = (pull[faces[:, 0]] + pull[faces[:, 1]] + pull[faces[:, 2]]).argmax(axis=1)
    uv = np.empty((len(faces), 3, 2))
    for part, frame in enumerate(frames):
        chosen = part_of_face == part
        center = np.array(divmod(part, GRID)) + 0.5
        uv[chosen] = (center + FILL * _island(vertices, faces[chosen], *frame)) / GRID
    return uv


def _island(vertices: Floats, faces: Ints, start: Floats, end: Floats, front: Floats) -> Floats:
    """A sinusoidal world map of the spheroids with foci `start` and `end`, about a unit wide."""
    used, corners = np.unique(faces, return_inverse=True)
    points, corners = vertices[used], corners.reshape(-1, 3)
    axis = normalized(end - start)
    side = normalized(np.cross(axis, front))
    around = ((points - start) @ (np.cross(side, axis) + 1j * side))[corners]
    # Corners are measured from their face's own longitude, so that no face spans the seam.
    middle = around.sum(axis=1, keepdims=True)
    longitude = np.angle(middle) + np.angle(around * middle.conj())
    nearer = np.linalg.norm(points - start, axis=1) - np.linalg.norm(points - end, axis=1)
    latitude = np.arcsin(np.clip(nearer / np.linalg.norm(end - start), -1, 1))[corners]
    return np.stack([longitude * np.cos(latitude) / (2 * np.pi), latitude / np.pi], axis=-1)
