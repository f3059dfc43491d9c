"""A small part of a shape, cut out and scaled, with coordinates that mean the same on any other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..geometry.closest import SurfaceLocator
from ..geometry.sampling import even_seeds
from ..geometry.triangles import (
    border_edges,
    face_areas,
    face_centers,
    used_vertices,
    vertex_normals,
)

NORMAL_WEIGHT = 0.1  # As a length.


@dataclass(frozen=True, eq=False)
class Region:
    """In units of about the distance between two eyes, or the width of a hand."""

    points: Floats  # (n, 3)
    faces: Ints
    marks: Floats  # (n, k) as lengths: which lid or lip, which finger, and how far along
    importance: Floats  # (n,) how densely each place is sampled; 0 where it should not pull

    @cached_property
    def normals(self) -> Floats:
        return vertex_normals(self.points, self.faces)

    def sampled_faces(self, count: int) -> Ints:
        """(at most count, 3) spread by area and importance."""
        weights = face_areas(self.points, self.faces) * self.importance[self.faces].min(axis=1)
        return self.faces[even_seeds(face_centers(self.points, self.faces), weights, count)]

    @cached_property
    def is_border(self) -> Bools:
        return used_vertices(border_edges(self.faces), len(self.points))

    @cached_property
    def _locator(self) -> SurfaceLocator:
        return SurfaceLocator(self.points, self.faces, _features(self.normals, self.marks))

    def closest(self, points: Floats, normals: Floats, marks: Floats) -> tuple[Ints, Floats]:
        """Faces (m,) and weights (m, 3), on the sheet that has such normals and marks."""
        return self._locator.closest(points, _features(normals, marks), quick=True)


def _features(normals: Floats, marks: Floats) -> Floats:
    return np.hstack([NORMAL_WEIGHT * normals, marks])
