"""What a scanner leaves out and what it takes in. The conventions are those of `flaws.py`."""

import numpy as np
from numpy.random import Generator
from scipy.spatial import ConvexHull, KDTree
from scipy.spatial.transform import Rotation

from .meshes import Floats, Ints, Shape, area_vectors, size

GRID = 40


def single_view(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    """What one depth camera sees from the front or the back, within 30 degrees."""
    axes = _axes(vertices)
    toward = axes[:, 0] * random.choice([-1, 1]) + axes[:, 1:] @ random.uniform(-0.4, 0.4, 2)
    toward /= np.linalg.norm(toward)
    normals, centers = area_vectors(vertices, faces), vertices[faces].mean(axis=1)
    is_seen = normals @ toward > 0.15 * np.linalg.norm(normals, axis=1)
    depths, unit = centers @ toward, size(vertices, faces)
    on_film = centers - depths[:, None] * toward
    first, second = KDTree(on_film).query_pairs(0.008 * unit, output_type="ndarray").T
    behind = np.where(depths[first] < depths[second], first, second)
    is_seen[behind[np.abs(depths[first] - depths[second]) > 0.05 * unit]] = False
    return vertices, faces[is_seen]


def floor(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    """A rough floor, larger than the body, that is joined to it where they touch."""
    unit, (center, frame) = size(vertices, faces), _footing(vertices, random)
    steps = np.linspace(-0.6, 0.6, GRID)
    points = np.stack([*np.meshgrid(steps, steps), np.zeros((GRID, GRID))], axis=-1).reshape(-1, 3)
    points[:, 2] = random.normal(size=GRID**2) * 0.001
    sheet = _added(vertices, faces, center + unit * points @ frame, _grid_faces(GRID, GRID))
    distances, nearest = KDTree(vertices).query(sheet[0])
    return sheet[0], np.where(distances < 0.02 * unit, nearest, np.arange(len(nearest)))[sheet[1]]


def stand(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    """A round pedestal, a piece of its own, with half as much area as the body."""
    unit, (center, frame) = size(vertices, faces), _footing(vertices, random)
    radii = np.concatenate([np.linspace(0, 0.22, 8), [0.22] * 3, np.linspace(0.22, 0, 8)])
    heights = np.concatenate([np.zeros(8), [-0.03, -0.07, -0.11], np.full(8, -0.14)])
    angles = np.linspace(0, 2 * np.pi, GRID)
    rings = np.outer(radii, np.cos(angles)), np.outer(radii, np.sin(angles))
    points = np.stack([*rings, np.outer(heights, np.ones(GRID))], axis=-1).reshape(-1, 3)
    return _added(vertices, faces, center + unit * points @ frame, _grid_faces(len(radii), GRID))


def debris(vertices: Floats, faces: Ints, random: Generator) -> Shape:
    """Thirty shards and crumbs, near the body and far from it, with a tenth of its area."""
    unit = size(vertices, faces)
    spots = vertices[random.choice(len(vertices), 30)]
    spots = spots + random.normal(size=(30, 3)) * random.uniform(0.02, 0.3, (30, 1)) * unit
    for spot in spots:
        ball = random.normal(size=(40, 3))
        ball /= np.linalg.norm(ball, axis=1, keepdims=True)
        shell = ConvexHull(ball).simplices
        shell = shell[ball[shell[:, 0], 0] < random.choice([0, 2])]
        turn = Rotation.from_quat(random.normal(size=4))
        crumb = turn.apply(ball * random.uniform(0.005, 0.035, 3) * unit)
        vertices, faces = _added(vertices, faces, spot + crumb, shell)
    return vertices, faces


def _axes(vertices: Floats) -> Floats:
    """Columns, from the direction in which the body is thinnest to that in which it is longest."""
    return np.linalg.eigh(np.cov(vertices.T))[1]


def _footing(vertices: Floats, random: Generator) -> tuple[Floats, Floats]:
    """Where one end of the body touches the ground, and rows for two ways along that, and up."""
    frame = _axes(vertices).T * random.choice([-1, 1])
    heights = (vertices @ frame[2]) / size(vertices, ConvexHull(vertices).simplices)
    lowest = vertices[heights < heights.min() + 0.01]
    return lowest.mean(axis=0), frame


def _grid_faces(rows: int, columns: int) -> Ints:
    corner = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    return (corner + np.array([0, 1, columns + 1, 0, columns + 1, columns])).reshape(-1, 3)


def _added(vertices: Floats, faces: Ints, more_vertices: Floats, more_faces: Ints) -> Shape:
    return np.vstack([vertices, more_vertices]), np.vstack([faces, more_faces + len(vertices)])
