"""A rigged human with fingers, in any build, with or without clothes and props."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..geometry.closest import SurfaceLocator
from . import biped_body
from .biped_pieces import PIECES
from .biped_skeleton import ARM_LEVEL, CHIN, SKELETON
from .contour import contour
from .proportions import Proportions
from .remesh import even_mesh
from .skeleton import Pose, Skeleton, skinned

__all__ = ["PIECES", "SKELETON", "Biped", "Proportions", "biped"]

BODY_GRID, HEAD_GRID, FINGER_GRID = 0.032, 0.014, 0.0065
FEWEST_VERTICES = 2000  # Below this the fingers lose their shape.
MOST_BEFORE_SUBDIVIDING = 10_000
HAND_DETAIL, HEAD_DETAIL = 3.2, 1.8  # How many times shorter their edges are than the trunk's.
WRIST = 0.72
STANDARD = Proportions()


@dataclass(frozen=True)
class Biped:
    """The body and its pieces as one mesh: `rest` (n, 3) in a T pose, and `faces` (f, 3).

    `standard` (n, 3) is each vertex's place on the standard build, which is the same for
    corresponding points of any two bipeds. `weights` (n, bones) sum to one. `piece` (n,) indexes
    `piece_names`, of which the first is "body", a closed mesh whose vertices come first.
    """

    rest: Floats
    faces: Ints
    standard: Floats
    weights: Floats
    piece: Ints
    piece_names: tuple[str, ...]
    skeleton: Skeleton

    def posed(self, pose: str | Pose) -> Floats:
        """(n, 3) vertices in the pose "T", "A" or "stride", by linear blend skinning."""
        return skinned(self.rest, self.weights, self.skeleton.pose_matrices(pose))

    def piece_mesh(self, name: str) -> tuple[Ints, Ints]:
        """The vertices of one piece, and its faces as indices into that list."""
        inside = self.piece == self.piece_names.index(name)
        vertices = np.flatnonzero(inside)
        return vertices, self.faces[inside[self.faces[:, 0]]] - vertices[0]

    def true_map(self, target: "Biped") -> tuple[Ints, Floats]:
        """For each vertex of `target`, its triangle (m,) and barycentric weights (m, 3) here.

        A piece lands on the same piece, or on the body if this biped lacks it.
        """
        triangle, barycentric = np.empty(len(target.rest), np.int64), np.empty(target.rest.shape)
        for index, name in enumerate(target.piece_names):
            partner = self.piece_names.index(name) if name in self.piece_names else 0
            faces, rows = np.flatnonzero(self._face_piece == partner), target.piece == index
            locator = SurfaceLocator(self.standard, self.faces[faces])
            found, barycentric[rows] = locator.closest(target.standard[rows])
            triangle[rows] = faces[found]
        return triangle, barycentric

    @cached_property
    def _face_piece(self) -> Ints:
        return self.piece[self.faces[:, 0]]


def biped(
    vertex_count: int = 5000,
    seed: int = 0,
    proportions: Proportions = STANDARD,
    pieces: Iterable[str] = (),
) -> Biped:
    """Mesh the body with `vertex_count` vertices (within 0.1% above 10,000), and add `pieces`.

    Those are names from `PIECES`. Meshes with different seeds have no vertices in common.
    """
    names = ("body", *pieces)
    if vertex_count < FEWEST_VERTICES:
        raise ValueError(f"The biped needs at least {FEWEST_VERTICES} vertices.")
    if unknown := [name for name in names[1:] if name not in PIECES]:
        raise ValueError(f"There is no piece {unknown[0]!r}. Choose from {', '.join(PIECES)}.")
    random = np.random.default_rng(seed)
    skin, faces = _body_mesh(vertex_count, proportions, random)
    meshes = [(skin, faces, biped_body.skin_weights(skin))]
    meshes += [PIECES[name](random) for name in names[1:]]

    points, triangles, weights = zip(*meshes, strict=True)
    counts = [len(each) for each in points]
    firsts = np.cumsum(counts) - counts
    standard, all_weights = np.vstack(points), np.vstack(weights)
    return Biped(
        rest=proportions.apply(standard, all_weights),
        faces=np.vstack([each + first for each, first in zip(triangles, firsts, strict=True)]),
        standard=standard,
        weights=all_weights,
        piece=np.repeat(np.arange(len(names)), counts),
        piece_names=names,
        skeleton=proportions.skeleton,
    )


def _body_mesh(
    vertex_count: int, proportions: Proportions, random: np.random.Generator
) -> tuple[Floats, Ints]:
    def detail(points: Floats) -> Floats:
        head = max(HEAD_DETAIL, proportions.head_scale / 2)
        on_head = np.interp(points[:, 2], (CHIN - 0.05, CHIN), (1, head))
        return on_head * np.interp(np.abs(points[:, 0]), (WRIST, WRIST + 0.08), (1, HAND_DETAIL))

    # The grid is fine only in the slabs that hold the head and the hands. It has a plane in the
    # middle, which keeps the legs apart.
    half = _axis(0, [(0.1, HEAD_GRID), (WRIST, BODY_GRID), (0.95, 1.4 * FINGER_GRID)])
    _, forward, down = FINGER_GRID * random.random(3)
    depths = _axis(-0.21 - forward, [(-0.12, HEAD_GRID), (0.1, FINGER_GRID), (0.18, HEAD_GRID)])
    arms = [(ARM_LEVEL - 0.02, BODY_GRID), (ARM_LEVEL + 0.02, FINGER_GRID), (CHIN, BODY_GRID)]
    levels = _axis(-0.02 - down, [(0.06, HEAD_GRID), *arms, (1.83, HEAD_GRID)])
    closed = contour(biped_body.height, [np.concatenate([-half[:0:-1], half]), depths, levels])
    return even_mesh(
        lambda points, _: biped_body.project(points),
        *closed,
        vertex_count,
        random,
        MOST_BEFORE_SUBDIVIDING,
        detail,
    )


def _axis(start: float, stretches: Sequence[tuple[float, float]]) -> Floats:
    """Grid planes from `start`, through stretches that are given by their end and spacing."""
    planes = [start]
    for end, spacing in stretches:
        steps = round((end - planes[-1]) / spacing)
        planes += np.linspace(planes[-1], end, steps + 1)[1:].tolist()
    return np.array(planes)
