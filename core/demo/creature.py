"""A rigged four-legged creature, meshed at any resolution."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from . import creature_body
from .contour import contour
from .creature_skeleton import POSES, SKELETON
from .remesh import even_mesh
from .skeleton import Pose, Skeleton, skinned
from .unwrap import unwrap

__all__ = ["POSES", "SKELETON", "Creature", "Skeleton", "creature"]

GRID_SPACING = 0.044  # Fine enough to resolve the ears, which gives about 15,000 vertices.
FEWEST_VERTICES = 500  # Below this the limbs lose their shape.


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
        return creature_body.skin_weights(self.rest)

    @cached_property
    def uv(self) -> Floats:
        """(f, 3, 2) texture coordinates of each face corner, with an island for each body part."""
        return unwrap(self.rest, self.faces, self.weights)

    def posed(self, pose: str | Pose) -> Floats:
        """(n, 3) vertices in one of `POSES`, by linear blend skinning."""
        return skinned(self.rest, self.weights, SKELETON.pose_matrices(pose))


def creature(vertex_count: int = 3000, seed: int = 0) -> Creature:
    """Mesh the creature with `vertex_count` vertices (within 0.1% above 7,000).

    Meshes with different seeds have neither vertices nor connectivity in common.
    """
    if vertex_count < FEWEST_VERTICES:
        raise ValueError(f"The creature needs at least {FEWEST_VERTICES} vertices.")
    random = np.random.default_rng(seed)
    low, high = creature_body.BOUNDS
    box = zip(low - GRID_SPACING * random.random(3), high + GRID_SPACING, strict=True)
    closed = contour(creature_body.height, [np.arange(*ends, GRID_SPACING) for ends in box])
    return Creature(*even_mesh(creature_body.project, *closed, vertex_count, random))
