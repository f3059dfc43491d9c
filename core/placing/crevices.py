"""Setting right the points that crossed a narrow gap, as from one lip or eyelid to the other.

The whole body's fit is a few millimeters off, and its working surface has no such gaps. A point
that crossed one faces the wrong way. Around such points the real surfaces are fitted again, each
spot by one affine map, which cannot tear a lip in two, and then by a smooth bend.
"""

from itertools import product

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, dot, length, normalized, squared_distances
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import transformed
from ..geometry.triangles import face_centers, interpolate, vertex_normals
from ..shape.layers import BASE
from ..shape.preparation import PreparedShape
from .riding import Ride

CROSSED = -0.2  # The cosine between a vertex's normal and that where it landed.
SPOT_RADIUS = 0.03  # About 4 cm on a person: a mouth and the tip of the nose.
FEWEST_CROSSED, MOST_SPOTS = 3, 12  # A face has six, and the ears take as many.
SAMPLES, ROUNDS = 200, 8
NORMAL_WEIGHT = 0.005  # As a length.
DAMPING = 1e-3
SHIFTS = 0.005 * np.array(list(product((0, -1, 1), repeat=3)))  # About a lip's height each way.
BEND_WIDTH, BEND_ROUNDS = 0.005, 4  # About a lid, which may be wider open on one of the faces.
IMPROVED = 0.75  # A fit counts if it leaves this share of the misfit. Lesser gains slide on skin.


def uncross(
    source: PreparedShape, target: PreparedShape, ride: Ride, face: Ints, weights: Floats
) -> None:
    """Correct, in place, the clean `face` (m,) and `weights` (m, 3) of the target's vertices."""
    skin, own = source.clean, target.clean
    skin_normals = vertex_normals(skin.vertices, skin.faces)
    normals = vertex_normals(own.vertices, own.faces)
    turned = normalized(transformed(normals, ride.frames))
    is_bare = (target.layers.kinds[own.piece] == BASE) & (own.piece >= 0)
    is_bare &= source.layers.kinds[skin.piece[skin.faces[face, 0]]] == BASE
    facing = dot(interpolate(skin_normals, skin.faces[face], weights), turned)
    centers = _spot_centers(own.vertices[is_bare & (facing < CROSSED)])
    if len(centers) == 0:
        return

    landed = interpolate(skin.vertices, skin.faces[face], weights)
    middles, is_skin = face_centers(skin.vertices, skin.faces), source.layers.kinds == BASE
    settled = np.full(len(face), SPOT_RADIUS)  # How far each is from the spot that placed it.
    for center in centers:
        distances = length(own.vertices - center)
        rows = np.flatnonzero(is_bare & (distances < SPOT_RADIUS))
        is_near = length(middles - landed[rows].mean(axis=0)) < 2 * SPOT_RADIUS
        faces = np.flatnonzero(is_near & is_skin[skin.face_piece])
        if len(faces) == 0:
            continue
        used, local = np.unique(skin.faces[faces], return_inverse=True)
        spot = _Spot(skin.vertices[used], local.reshape(-1, 3), skin_normals[used])
        moved = spot.fitted(own.vertices[rows] - center, landed[rows], turned[rows])
        if moved is not None:
            # Toward the rim the old places take over, so that no step remains.
            share = np.clip(3 * (1 - distances[rows] / SPOT_RADIUS), 0, 1)[:, None]
            goals = landed[rows] + share * (moved - landed[rows])
            is_nearer: Bools = distances[rows] < settled[rows]
            rows = rows[is_nearer]
            found, weights[rows] = spot.closest(goals[is_nearer], turned[rows])
            face[rows], settled[rows] = faces[found], distances[rows]


def _spot_centers(crossed: Floats) -> list[Floats]:
    """The middles of the densest groups of these points."""
    crossed, centers = crossed[:: 1 + len(crossed) // SAMPLES], list[Floats]()
    while len(crossed) >= FEWEST_CROSSED and len(centers) < MOST_SPOTS:
        is_near = length(crossed[:, None] - crossed) < SPOT_RADIUS / 2
        group = is_near[is_near.sum(axis=1).argmax()]
        if group.sum() < FEWEST_CROSSED:
            break
        centers.append(crossed[group].mean(axis=0))
        crossed = crossed[~group]
    return centers


class _Spot:
    """A small part of the source, searched by position and normal together."""

    def __init__(self, vertices: Floats, faces: Ints, normals: Floats) -> None:
        self._locator = SurfaceLocator(vertices, faces, NORMAL_WEIGHT * normals)
        self._table = np.hstack([vertices, normals])
        self._sites = np.vstack([self._table, face_centers(self._table, faces)])
        self._tree = KDTree(self._sites * np.repeat([1, NORMAL_WEIGHT], 3))

    def closest(self, points: Floats, normals: Floats) -> tuple[Ints, Floats]:
        return self._locator.closest(points, NORMAL_WEIGHT * normals)

    def fitted(self, points: Floats, landed: Floats, normals: Floats) -> Floats | None:
        """The `points` (k, 3) fitted to the spot, or None if `landed` is about as good."""
        basis = np.column_stack([points / SPOT_RADIUS, np.ones(len(points))])
        step = 1 + len(points) // SAMPLES
        few, facing = basis[::step], normals[::step]
        matrix = self._start(few, landed[::step], facing)
        for _ in range(ROUNDS):
            moved = few @ matrix
            sites = self._nearest_sites(moved, facing)
            slopes = (few[:, :, None] * sites[:, None, 3:]).reshape(-1, 12)
            system = slopes.T @ slopes + DAMPING * len(few) * np.eye(12)
            heights = dot(sites[:, :3] - moved, sites[:, 3:])
            matrix += np.linalg.solve(system, slopes.T @ heights).reshape(4, 3)

        # Normals are part of the distance, so that two lids bend apart.
        moved, keys = basis @ matrix, np.hstack([points, NORMAL_WEIGHT * normals])
        shares = np.exp(-squared_distances(keys, keys[::step]) / BEND_WIDTH**2)
        shares /= 1 + shares.sum(axis=1, keepdims=True)
        for _ in range(BEND_ROUNDS):
            moved += shares @ (self._nearest_sites(moved[::step], facing)[:, :3] - moved[::step])
        before, after = (self._misfit(each[::step], facing) for each in (landed, moved))
        return moved if after < IMPROVED * before else None

    def _nearest_sites(self, points: Floats, normals: Floats) -> Floats:
        """(k, 6) positions and normals."""
        return self._sites[self._tree.query(np.hstack([points, NORMAL_WEIGHT * normals]))[1]]

    def _start(self, basis: Floats, landed: Floats, normals: Floats) -> Floats:
        """(4, 3) a similarity near `landed`. An affine map would flatten the lips as they are."""
        left, scales, right = np.linalg.svd(np.linalg.lstsq(basis, landed, rcond=None)[0][:3])
        turn = left @ right * scales[:2].mean()
        turned = basis[:, :3] @ turn
        shifts = (landed - turned).mean(axis=0) + SHIFTS
        keys = np.hstack([turned, NORMAL_WEIGHT * normals])[::3]
        distances = self._tree.query(keys + np.pad(shifts, ((0, 0), (0, 3)))[:, None])[0]
        return np.vstack([turn, shifts[distances.mean(axis=1).argmin()]])

    def _misfit(self, points: Floats, normals: Floats) -> float:
        triangle, weights = self.closest(points, normals)
        found = interpolate(self._table, self._locator.faces[triangle], weights)
        apart = length(found[:, :3] - points) + NORMAL_WEIGHT * length(found[:, 3:] - normals)
        return float(apart.mean())
