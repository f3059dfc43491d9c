"""A rigged four-legged creature, meshed at any resolution."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..geometry.triangles import vertex_normals
from . import body
from .contour import contour
from .remesh import coarsen, relax, subdivide
from .skeleton import POSES, SKELETON, Skeleton
from .unwrap import unwrap

__all__ = ["POSES", "SKELETON", "Creature", "Skeleton", "creature"]

GRID_SPACING = 0.044  # Fine enough to resolve the ears, which gives about 15,000 vertices.
FEWEST_VERTICES = 500  # Below this the limbs lose their shape.
MOST_BEFORE_SUBDIVIDING = 7000  # Collapsing half of the contour's vertices removes its slivers.
SETTLING_STEPS = 3


@dataclass(frozen=True)
class Creature:
    """One closed, outward-wound mesh of the creature: `rest` (n, 3) and `faces` (f, 3).

    Every mesh samples the same surface, so points of two meshes correspond where their rest
    positions are equal.
    """

    rest: Floats
    faces: Ints

    @cached_property
    def weights(self) -> Floats:
        """(n, bones) skin weights, in the order of `SKELETON.names`. Rows sum to one."""
        return body.skin_weights(self.rest)

    @cached_property
    def uv(self) -> Floats:
        """(f, 3, 2) texture coordinates of each face corner, with an island for each body part."""
        return unwrap(self.rest, self.faces, self.weights)

    def posed(self, pose: str) -> Floats:
        """(n, 3) vertices in one of `POSES`, by linear blend skinning."""
        matrices = SKELETON.pose_matrices(pose)[:, :3]
        blended = (self.weights @ matrices.reshape(-1, 12)).reshape(-1, 3, 4)
        return np.einsum("nij,nj->ni", blended[..., :3], self.rest) + blended[..., 3]


def creature(vertex_count: int = 3000, seed: int = 0) -> Creature:
    """Mesh the creature with `vertex_count` vertices (within 0.1% above 7,000).

    Meshes with different seeds have neither vertices nor connectivity in common.
    """
    if vertex_count < FEWEST_VERTICES:
        raise ValueError(f"The creature needs at least {FEWEST_VERTICES} vertices.")
    subdivisions = 0
    while vertex_count > MOST_BEFORE_SUBDIVIDING:
        vertex_count = round((vertex_count + 6) / 4)  # Subdividing a sphere gives 4n - 6.
        subdivisions += 1
    vertices, faces = _base_mesh(vertex_count, np.random.default_rng(seed))
    for _ in range(subdivisions):
        vertices, faces = subdivide(vertices, faces)
        vertices = _onto_surface(vertices, faces)
    return Creature(vertices, faces)


def _base_mesh(vertex_count: int, random: np.random.Generator) -> tuple[Floats, Ints]:
    low, high = body.BOUNDS
    vertices, faces = contour(
        body.height, low - GRID_SPACING * random.random(3), high, GRID_SPACING
    )
    while len(vertices) > vertex_count:
        vertices, faces = coarsen(vertices, faces, vertex_count, random)
        vertices = _onto_surface(relax(vertices, faces), faces)
    for _ in range(SETTLING_STEPS):
        vertices = _onto_surface(relax(vertices, faces), faces)
    return _onto_surface(vertices, faces), faces


def _onto_surface(vertices: Floats, faces: Ints) -> Floats:
    return body.project(vertices, vertex_normals(vertices, faces))
