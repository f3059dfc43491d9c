"""Smoothing a shape key wherever it would tear or crumple the target more than it does the source.

This is strain limiting in the gradient domain. Each side's change is cut down to what is allowed,
and a screened Poisson equation finds the offsets that come nearest to those changes.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, dot, length, normalized
from ..geometry.triangles import corner_points, used_vertices
from ..linear.iterative import conjugate_gradients

STRAIN_RATIO, STRAIN_MARGIN = 1.5, 0.5  # Over the source's.
SLACK = 1.5  # So much more is left alone, lest the last rounds be spent on trifles.
TURNED = 0.0  # The cosine between a face's normals, before and after.
TURNED_SHARE = 0.4  # Of a turned face's changes: what a round keeps.
SHORTEST_SIDE = 0.1  # Of the mean. Rounding would strain a shorter one without bound.
ROUNDS, REACH, RINGS = 12, 2.0, 4  # In sides: how far a round spreads what it takes out.
FAINT = 1e-3  # Of the longest offset.


class Distortion(NamedTuple):
    """The worst around each vertex."""

    strain: Floats  # How far a side's ends move against each other, over its length.
    is_turned: Bools

    def at(self, corners: Ints) -> "Distortion":
        """The worst of each row of `corners` (m, 3)."""
        return Distortion(self.strain[corners].max(axis=1), self.is_turned[corners].max(axis=1))


class Relaxer:
    """For one mesh, which has no split seams, and any number of keys."""

    def __init__(self, points: Floats, faces: Ints) -> None:
        self._faces, self._sides, self._count = faces, _sides(points, faces), len(points)
        lengths = length(self._sides)
        self._lengths = np.maximum(lengths, SHORTEST_SIDE * lengths.mean() + 1e-30)
        self._normals = normalized(np.cross(self._sides[0], self._sides[1]))

    def distortion(self, offsets: Floats) -> Distortion:
        rows, _, strains, is_turned = self._measured(offsets, _is_moved(offsets))
        faces, worst = self._faces[rows], np.zeros(self._count)
        np.maximum.at(worst, faces.ravel(), strains.max(axis=0, initial=0).repeat(3))
        return Distortion(worst, used_vertices(faces[is_turned], self._count))

    def relaxed(self, offsets: Floats, allowed: Distortion) -> Floats:
        """The `offsets` (n, 3), unchanged where they strain and turn no more than is `allowed`.

        A vertex that is allowed any strain keeps its own.
        """
        offsets, is_changed = offsets.copy(), _is_moved(offsets)
        for _ in range(ROUNDS):
            rows, changes, strains, is_turned = self._measured(offsets, is_changed)
            limits = allowed.strain[self._faces[rows]].max(axis=1)
            excess = strains / (STRAIN_RATIO * limits + STRAIN_MARGIN)
            is_turned &= ~allowed.is_turned[self._faces[rows]].all(axis=1)
            is_bad = is_turned | (excess > SLACK).any(axis=0)
            if not is_bad.any():
                break
            kept = np.minimum(1 / np.maximum(excess, 1), np.where(is_turned, TURNED_SHARE, 1))
            cuts = (changes * ((kept - 1) * self._stiffness[:, rows])[..., None])[:, is_bad]
            forces = np.zeros_like(offsets)
            np.add.at(forces, corners := self._faces[rows[is_bad]].T, cuts[[2, 0, 1]] - cuts)
            near = np.unique(corners)
            for _ in range(RINGS):
                near = np.unique(self._system[near].indices)
            near = near[np.isfinite(allowed.strain[near])]
            start = np.zeros((len(near), 3))
            offsets[near] += conjugate_gradients(self._system[near][:, near], forces[near], start)
            is_changed = used_vertices(near, self._count)
        return offsets

    def _measured(self, offsets: Floats, is_wanted: Bools) -> tuple[Ints, Floats, Floats, Bools]:
        """The faces at wanted vertices; their sides' changes and strains; which are turned."""
        rows = np.flatnonzero(is_wanted[self._faces.T].any(axis=0))
        changes = _sides(offsets, self._faces[rows])
        first, second = self._sides[:2, rows] + changes[:2]
        is_turned = dot(np.cross(first, second), self._normals[rows]) < TURNED
        return rows, changes, length(changes) / self._lengths[:, rows], is_turned

    @cached_property
    def _stiffness(self) -> Floats:
        """(3, f) of the sides."""
        return self._lengths.mean(axis=0) / self._lengths

    @cached_property
    def _system(self) -> sparse.csr_array:
        ends = self._faces.T.ravel(), self._faces.T[[1, 2, 0]].ravel()
        pulls = sparse.csr_array((self._stiffness.ravel(), ends), (self._count, self._count))
        pulls = pulls + pulls.T
        return sparse.csr_array(sparse.diags_array(pulls.sum(axis=1) + 4 / REACH**2) - pulls)


def _is_moved(offsets: Floats) -> Bools:
    travel = length(offsets)
    return travel > FAINT * travel.max(initial=0)


def _sides(points: Floats, faces: Ints) -> Floats:
    """(3, f, 3) from each corner to the next."""
    corners = corner_points(points, faces)
    return corners[[1, 2, 0]] - corners
