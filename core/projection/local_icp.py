"""ICP of a small piece of the target's real surface to the source's, by position and normal.

First comes one affine map, which cannot tear a lip in two, and then a smooth bend.
"""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, dot, length
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import transformed
from ..geometry.triangles import chunks, face_centers
from ..linear.dense import product, squared_distances
from ..small_matrices import lstsq, solve, svd

REGION_RADIUS = 0.03  # About 4 cm on a person: a mouth and the tip of the nose.
SAMPLES, SHIFTED_SAMPLES, ROUNDS = 200, 20, 8
SETTLED = 3e-4  # A round that moves no point farther is the last.
MOST_FACES = 4000  # Their sites lie about a millimeter apart. More only take longer.
SLACK = 0.25  # A search accepts a site that is this much farther than the nearest.
NORMAL_WEIGHT = 0.005  # As a length.
DAMPING = 1e-3
SHIFTS = 0.005 * ((np.indices((3, 3, 3)).reshape(3, -1).T + 1) % 3 - 1)  # About a lip's height.
BEND_WIDTH, BEND_ROUNDS = 0.005, 4  # About a lid, which may be wider open on one of the faces.
IMPROVED = 0.75  # A fit counts if it leaves this share of the misfit. Lesser gains slide on skin.


class LocalICP:
    """A small part of the source."""

    def __init__(self, locator: SurfaceLocator, normals: Floats, faces: Ints) -> None:
        """The `locator` and the vertices' `normals` are those of the whole source."""
        self._locator, self._normals = locator, normals
        middles = faces[:: 1 + len(faces) // MOST_FACES]
        corners = locator.faces.take(middles, axis=0)
        vertices, first = np.unique(corners, return_index=True)
        self._site_faces = np.concatenate([middles[first // 3], middles])
        self._sites = np.hstack(
            [
                np.vstack([each.take(vertices, axis=0), face_centers(each, corners)])
                for each in (locator.vertices, normals)
            ]
        )
        self._tree = KDTree(_keys(self._sites[:, :3], self._sites[:, 3:]), balanced_tree=False)

    def closest(self, points: Floats, normals: Floats) -> tuple[Ints, Floats]:
        return self._locator.walk(points, self._site_faces[self._nearest(points, normals)])

    def fitted(self, points: Floats, landed: Floats, normals: Floats) -> Floats | None:
        """The `points` (k, 3) fitted to the region, or None if `landed` is about as good."""
        basis = np.column_stack([points / REGION_RADIUS, np.ones(len(points))])
        few = slice(None, None, 1 + len(points) // SAMPLES)
        matrix = self._affine_map(basis[few], landed[few], normals[few])

        # Normals are part of the distance, so that two lids bend apart.
        keys = _keys(points, normals)
        moved, shares = basis[few] @ matrix, _bend_shares(keys[few], keys[few])
        pulls = np.zeros_like(moved)
        for _ in range(BEND_ROUNDS):
            bent = moved + shares @ pulls
            pulls += self._sites[self._nearest(bent, normals[few]), :3] - bent
        before, after = self._misfits([landed[few], moved + shares @ pulls], normals[few])
        if after >= IMPROVED * before:
            return None
        pulls = pulls.astype(np.float32)
        bends = [product(_bend_shares(keys[rows], keys[few]), pulls) for rows in chunks(len(keys))]
        return basis @ matrix + np.vstack(bends)

    def _affine_map(self, basis: Floats, landed: Floats, normals: Floats) -> Floats:
        """(4, 3) that lays the points on the tangent planes of their nearest sites."""
        matrix = self._start(basis, landed, normals)
        for _ in range(ROUNDS):
            moved = basis @ matrix
            sites = self._sites[self._nearest(moved, normals)]
            slopes = (basis[:, :, None] * sites[:, None, 3:]).reshape(-1, 12)
            system = slopes.T @ slopes + DAMPING * len(basis) * np.eye(12)
            heights = dot(sites[:, :3] - moved, sites[:, 3:])
            change = solve(system, slopes.T @ heights).reshape(4, 3)
            matrix += change
            if np.abs(basis @ change).max() < SETTLED:
                break
        return matrix

    def _start(self, basis: Floats, landed: Floats, normals: Floats) -> Floats:
        """(4, 3) a similarity near `landed`. An affine map would flatten the lips as they are."""
        left, scales, right = svd(lstsq(basis, landed, rcond=None)[0][:3])
        turn = left @ right * scales[:2].mean()
        turned = basis[:, :3] @ turn
        shifts = (landed - turned).mean(axis=0) + SHIFTS
        keys = _keys(turned, normals)[:: 1 + len(turned) // SHIFTED_SAMPLES]
        distances = self._tree.query(keys + _keys(shifts, 0 * shifts)[:, None], eps=SLACK)[0]
        return np.vstack([turn, shifts[distances.mean(axis=1).argmin()]])

    def _nearest(self, points: Floats, normals: Floats) -> Ints:
        return self._tree.query(_keys(points, normals), eps=SLACK)[1]

    def _misfits(self, tries: list[Floats], normals: Floats) -> Floats:
        """For each of several sets of places for the same points."""
        points, normals = np.vstack(tries), np.tile(normals, (len(tries), 1))
        found, facing = self._at(*self.closest(points, normals))
        apart = length(found - points) + NORMAL_WEIGHT * length(facing - normals)
        return apart.reshape(len(tries), -1).mean(axis=1)

    def _at(self, triangle: Ints, weights: Floats) -> tuple[Floats, Floats]:
        """Points and normals."""
        vertices, corners = self._locator.vertices, self._locator.faces[triangle]
        points, normals = (each.take(corners, axis=0) for each in (vertices, self._normals))
        return transformed(weights, points), transformed(weights, normals)


def _keys(points: Floats, normals: Floats) -> Floats:
    return np.hstack([points, NORMAL_WEIGHT * normals])


def _bend_shares(keys: Floats, pulled: Floats) -> Floats:
    shares = np.exp(-squared_distances(keys / BEND_WIDTH, pulled / BEND_WIDTH).clip(0, 50))
    return shares / (1 + shares.sum(axis=1, keepdims=True))
