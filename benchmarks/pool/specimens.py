"""A mesh with its truth, and the error of a map between two."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import dijkstra

from .. import meshes
from ..meshes import Floats, Ints

SAMPLES = 120
TORSO = 0
WRONG_LIMB_WEIGHT = 200  # So that 5% of the area on a wrong limb fails, as an error of 10 does.


@dataclass(frozen=True, eq=False)
class Specimen:
    """Vertex `marks[i]` is the same point on each specimen of a family, or -1 if it lacks that.

    A rigged character has no marks, but the number of each vertex's limb.
    """

    vertices: Floats
    faces: Ints
    marks: Ints | None = None
    limbs: Ints | None = None

    def turned(self, random: Generator) -> "Specimen":
        """Renumbered, turned and scaled at random, so that neither order nor placement helps."""
        (vertices, faces), number = meshes.disguise((self.vertices, self.faces), random)
        if self.limbs is not None:
            return Specimen(vertices, faces, limbs=self.limbs[np.argsort(number)])
        return Specimen(vertices, faces, np.append(number, -1)[self.marks])

    def with_faces(self, faces: Ints, vertices: Floats | None = None) -> "Specimen":
        """Its vertices keep their numbers. Those that have lost their faces are dropped."""
        vertices = self.vertices if vertices is None else vertices
        used, faces = np.unique(faces, return_inverse=True)
        number = np.full(len(vertices) + 1, -1)
        number[used] = np.arange(len(used))
        return Specimen(vertices[used], faces.reshape(-1, 3), number[self.marks])

    @cached_property
    def sampled(self) -> Ints:
        """The marks that are measured."""
        return self.marks[np.random.default_rng(0).permutation(len(self.marks))[:SAMPLES]]

    @cached_property
    def distances(self) -> Floats:
        """(samples, n) along the edges, at unit area. No edges lead to a loose part."""
        size, starts = meshes.size(self.vertices, self.faces), np.maximum(self.sampled, 0)
        along = dijkstra(meshes.edge_graph(self.vertices, self.faces), False, starts)
        rows, columns = np.nonzero(np.isinf(along))
        straight = self.vertices[starts[rows]] - self.vertices[columns]
        along[rows, columns] = np.linalg.norm(straight, axis=1)
        return (along / size).astype(np.float32)

    @cached_property
    def areas(self) -> Floats:
        """Each vertex's share."""
        doubled = np.linalg.norm(meshes.area_vectors(self.vertices, self.faces), axis=1).repeat(3)
        return np.bincount(self.faces.ravel(), doubled, len(self.vertices)) / doubled.sum()


def map_error(source: Specimen, target: Specimen, nearest: Ints) -> float:
    """As docs/benchmarks.md defines it, from the source vertex of each target vertex."""
    if source.limbs is not None:
        landed = source.limbs[nearest]
        is_wrong = (landed != target.limbs) & (landed != TORSO) & (target.limbs != TORSO)
        return float(WRONG_LIMB_WEIGHT * target.areas @ is_wrong)
    shared = np.flatnonzero((source.sampled >= 0) & (target.sampled >= 0))
    return float(100 * source.distances[shared, nearest[target.sampled[shared]]].mean())


def seeded(*names: object) -> Generator:
    return np.random.default_rng(zlib.crc32(" ".join(map(str, names)).encode()))
