"""What the standard biped can wear and hold: separate meshes, each with its true weights."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints, normalized
from ..geometry.triangles import border_edges, face_centers, without_unused
from .biped_body import ARM, LEG, TRUNK, Chain, height, project, skin_weights
from .biped_skeleton import ARM_LEVEL, SKELETON, bone_index
from .contour import contour
from .remesh import even_mesh
from .skeleton import Point

Geometry = tuple[Floats, Ints, Floats]  # Vertices, faces and weights.

CLOTH_GRID = 0.03
CLOTH_VERTICES = 1500  # Before the hems are cut.
HAIR_CARDS = 40
_SKIRT = Chain("Hips", [(0, 0.012, 0.98, 0.11), (0, 0.005, 0.6, 0.135)], 0.02, (1.5, 1, 1))


def _garment(chains: list[Chain], gap: float, hems: Point, random: np.random.Generator) -> Geometry:
    """A sheet at `gap` over `chains`. `hems` are its lowest and highest level, and its cuffs' x."""

    def level(points: Floats) -> Floats:
        return height(points, chains) - gap

    bottom, top, cuff = hems
    shift = CLOTH_GRID * random.random(3) * (0, 1, 1)  # The midline stays, to keep the legs apart.
    box = zip((-0.84, -0.24, 0) - shift, (0.84, 0.24, 1.74), strict=True)
    closed = contour(level, [np.arange(low, high, CLOTH_GRID) for low, high in box])
    vertices, faces = even_mesh(
        lambda points, _: project(points, chains, gap), *closed, CLOTH_VERTICES, random
    )

    def beyond_hems(points: Floats) -> Floats:
        x, _, z = points.T
        return np.column_stack([bottom - z, z - top, np.abs(x) - cuff])

    faces = faces[beyond_hems(face_centers(vertices, faces)).max(axis=1) < 0]
    used, faces = without_unused(faces, len(vertices))
    vertices, rim = vertices[used], np.unique(border_edges(faces))
    hem = beyond_hems(vertices[rim]).argmax(axis=1)
    vertices[rim[hem == 0], 2], vertices[rim[hem == 1], 2] = bottom, top
    vertices[rim[hem == 2], 0] = cuff * np.sign(vertices[rim[hem == 2], 0])
    return vertices, faces, skin_weights(vertices)


def _eyes(random: np.random.Generator) -> Geometry:
    angles = np.linspace(0, np.pi, 8)
    profile = 0.014 * np.column_stack([np.sin(angles), -np.cos(angles)])
    balls = [_lathe(profile, (x, -0.077, 1.695), (0, -1, 0), random) for x in (0.031, -0.031)]
    return _rigid("Head", *balls)


def _hair(random: np.random.Generator) -> Geometry:
    """Cards that run from the crown over the skull, and hang down at the sides and the back."""
    cards = []
    for around in np.linspace(-2.0, 2.0, HAIR_CARDS) + random.normal(0, 0.03, HAIR_CARDS):
        down = np.linspace(0.15, random.uniform(2.0, 2.5), 8)[:, None]
        bearing = around + np.array([-0.12, 0.12])
        out = np.sin(np.minimum(down, np.pi / 2))
        up = np.where(down < np.pi / 2, np.cos(down), np.pi / 2 - down) + 0 * bearing
        card = np.stack([0.088 * out * np.sin(bearing), 0.11 * out * np.cos(bearing), 0.096 * up])
        points = card.reshape(3, -1).T * random.uniform(1, 1.08) + (0, 0.002, 1.71)
        cards.append((points, _strip_faces(np.arange(len(points)).reshape(-1, 2))))
    return _rigid("Head", *cards)


def _hat(random: np.random.Generator) -> Geometry:
    outline = [(0.2, -0.01), (0.16, 0), (0.118, 0.005), (0.11, 0.06), (0.095, 0.13), (0, 0.14)]
    return _rigid("Head", _lathe(np.array(outline), (0, 0.002, 1.745), (0, 0, 1), random, 20))


def _tail(random: np.random.Generator) -> Geometry:
    along = np.linspace(0, 1, 16)
    profile = np.column_stack([0.04 * np.sqrt(1 - along**2), 0.6 * along])
    points, faces = _lathe(profile, (0, 0.08, 0.98), (0, 1, 0), random)
    points[:, 2] -= 0.2 * np.sin(4.5 * (points[:, 1] - 0.08))
    return _rigid("Hips", (points, faces))


def _sword(random: np.random.Generator) -> Geometry:
    grip = [(0, -0.1), (0.02, -0.085), (0.012, -0.07), (0.012, 0), (0.012, 0.1)]
    guard = [(0.05, 0.105), (0.05, 0.115)]
    blade = [*((0.02, along) for along in np.linspace(0.12, 0.7, 8)), (0, 0.78)]
    place = (-0.79, 0.018, ARM_LEVEL - 0.024)
    return _rigid("RightHand", _lathe(np.array(grip + guard + blade), place, (0, -1, 0), random, 6))


def _lathe(
    profile: Floats, origin: Point, axis: Point, random: np.random.Generator, steps: int = 10
) -> tuple[Floats, Ints]:
    """The surface that `profile` (k, 2), of radii and heights, sweeps about `axis`."""
    angles = 2 * np.pi * (np.arange(steps) + random.random()) / steps
    radius, level = profile.T[..., None]
    points = np.stack([radius * np.cos(angles), radius * np.sin(angles), level + 0 * angles], -1)
    grid = np.arange(points.size // 3).reshape(-1, steps)
    on_axis = profile[:, 0] < 1e-9
    grid[on_axis] = grid[on_axis, :1]
    faces = _strip_faces(np.hstack([grid, grid[:, :1]]))
    used, faces = without_unused(faces[(faces != np.roll(faces, 1, 1)).all(axis=1)], grid.size)
    turn = Rotation.align_vectors(normalized(np.array(axis, float)), (0, 0, 1))[0]
    return turn.apply(points.reshape(-1, 3)[used]) + origin, faces


def _strip_faces(grid: Ints) -> Ints:
    a, b, c, d = grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]
    return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def _rigid(bone: str, *meshes: tuple[Floats, Ints]) -> Geometry:
    firsts = np.cumsum([0, *(len(points) for points, _ in meshes)])
    faces = np.vstack([faces + first for (_, faces), first in zip(meshes, firsts, strict=False)])
    weights = np.zeros((firsts[-1], len(SKELETON.names)))
    weights[:, bone_index(bone)] = 1
    return np.vstack([points for points, _ in meshes]), faces, weights


PIECES: dict[str, Callable[[np.random.Generator], Geometry]] = {
    "trousers": partial(_garment, [*TRUNK, *LEG], 0.009, (0.14, 1.06, 1)),
    "shirt": partial(_garment, [*TRUNK, *ARM, *LEG], 0.017, (0.98, 1.545, 0.42)),
    "coat": partial(_garment, [*TRUNK, *ARM, _SKIRT], 0.031, (0.66, 1.55, 0.66)),
    "eyes": _eyes,
    "hair": _hair,
    "hat": _hat,
    "tail": _tail,
    "sword": _sword,
}
