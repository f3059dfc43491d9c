"""Non-rigid ICP of one region to another, by a field of radial basis functions.

The kernel measures distance in space and in the marks together. So two lips or two fingers that
touch can go separate ways, while the field stays smooth along the skin.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from ..arrays import Floats, bell, dot, length, normalized
from ..geometry.rotations import best_similarity
from ..geometry.triangles import chunks, interpolate, vertex_normals
from ..linear.dense import product, squared_distances
from .region import Region

SAMPLES = 400
ROUNDING, FAR = 0.1, 20.0  # The kernel is FAR less the distance, with its tip rounded off.
MARK_WEIGHT = 2.0
# Ridges, as lengths of the kernel: a smaller one is met more exactly.
ANCHOR_RIDGE, RIDGES = 0.01, (1.0, 0.3, 0.1, 0.03)
LANDMARK_WEIGHT = 10.0  # As an anchor.
OUTLIER, OUTLIER_PER_RIDGE = 0.1, 0.5  # A sample that is this far off has half its pull.


class Anchors(NamedTuple):
    """Points of the target that are known on the source."""

    points: Floats  # (a, 3)
    marks: Floats  # (a, k)
    goals: Floats  # (a, 3)
    weights: Floats  # (a,) 1 to be met


class Warp(NamedTuple):
    """From the target region's space to the source's."""

    matrix: Floats  # (3, 3) a scaled rotation
    shift: Floats
    centers: Floats  # (c, 3 + k)
    coefficients: Floats  # (c, 3)

    def __call__(self, points: Floats, marks: Floats) -> Floats:
        keys, moved = _keys(points, marks), points @ self.matrix + self.shift
        # FAR would cost single precision its digits.
        coefficients = self.coefficients.astype(np.float32)
        for rows in chunks(len(points)):
            moved[rows] -= product(_distances(keys[rows], self.centers), coefficients)
        return moved + FAR * self.coefficients.sum(axis=0)


class Registration(NamedTuple):
    warp: Warp
    points: Floats  # (n, 3) where the target's points have gone
    normals: Floats
    misfit: float  # The mean of one less the cosine between the samples' normals and the source's.
    strain: float  # How far the anchors are from any similarity, over their spread.


def register(
    source: Region,
    target: Region,
    anchors: Anchors,
    samples: int = SAMPLES,
    ridges: tuple[float, ...] = RIDGES,
) -> Registration:
    matrix, shift = best_similarity(anchors.points, anchors.goals, anchors.weights)
    corners, known = target.sampled_faces(samples).T.ravel(), len(anchors.points)
    around, marks_around = target.points[corners], target.marks[corners]
    points, marks = (np.mean(np.split(each, 3), axis=0) for each in (around, marks_around))
    centers = np.vstack([_keys(anchors.points, anchors.marks), _keys(points, marks)])
    kernel = FAR - _distances(centers, centers).astype(float)
    starts = centers[:, :3] @ matrix + shift
    shifts, pulls = np.zeros_like(starts), np.full(len(starts), 1e-6)
    shifts[:known], pulls[:known] = anchors.goals - starts[:known], anchors.weights / ANCHOR_RIDGE

    def fitted(count: int) -> Warp:
        system = kernel[:count, :count].copy()
        system[np.diag_indices(count)] += 1 / pulls[:count]
        factors = lu_factor(system.T, overwrite_a=True, check_finite=False)
        return Warp(matrix, shift, centers[:count], lu_solve(factors, shifts[:count]))

    warp, table = fitted(known), np.column_stack([source.points, source.normals, source.is_border])
    for ridge in ridges:
        a, b, c = np.split(warp(around, marks_around), 3)
        middles, normals = (a + b + c) / 3, normalized(np.cross(b - a, c - a))
        face, weights = source.closest(middles, normals, marks)
        found = interpolate(table, source.faces[face], weights)
        cosines = dot(normals, normalized(found[:, 3:6]))
        trust = bell(length(found[:, :3] - middles), OUTLIER + OUTLIER_PER_RIDGE * ridge)
        trust *= cosines.clip(0) * (is_inner := found[:, 6] < 0.99)
        shifts[known:], pulls[known:] = found[:, :3] - starts[known:], trust / ridge + 1e-6
        warp = fitted(len(centers))
    moved = warp(target.points, target.marks)
    misfit = float(np.average(1 - cosines, weights=is_inner + 1e-9))
    offsets = anchors.goals - np.average(anchors.goals, axis=0, weights=anchors.weights)
    strain = float(anchors.weights @ length(shifts[:known]) / (anchors.weights @ length(offsets)))
    return Registration(warp, moved, vertex_normals(moved, target.faces), misfit, strain)


def _keys(points: Floats, marks: Floats) -> Floats:
    return np.hstack([points, MARK_WEIGHT * marks])


def _distances(keys: Floats, centers: Floats) -> Floats:
    squares = squared_distances(keys, centers)
    squares += np.float32(ROUNDING**2)
    return np.sqrt(squares, out=squares)
