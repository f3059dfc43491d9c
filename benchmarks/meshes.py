"""The benchmark's meshes: reading, measuring and disguising them.

This uses nothing from `lbo_match`, so that a fault there cannot hide in the measure.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial.transform import Rotation

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Shape = tuple[Floats, Ints]  # Vertices (n, 3) and faces (f, 3).


def read_off(path: Path) -> Shape:
    words = path.read_text().split()
    first_face = 4 + 3 * int(words[1])
    vertices = np.array(words[4:first_face], float).reshape(-1, 3)
    faces = np.array(words[first_face : first_face + 4 * int(words[2])], int).reshape(-1, 4)
    return vertices, faces[:, 1:]


def read_shape(folder: Path, name: str) -> tuple[Shape, Ints]:
    """A mesh and its truth: vertex truth[i] is the same point on every mesh of a class."""
    shape, listed = read_off(folder / f"{name}.off"), folder / f"{name}.vts"
    return shape, np.loadtxt(listed, dtype=int) - 1 if listed.exists() else np.arange(len(shape[0]))


def area_vectors(vertices: Floats, faces: Ints) -> Floats:
    a, b, c = vertices[faces.T]
    return np.cross(b - a, c - a) / 2


def size(vertices: Floats, faces: Ints) -> float:
    """The square root of the area."""
    return float(np.sqrt(np.linalg.norm(area_vectors(vertices, faces), axis=1).sum()))


def edge_graph(vertices: Floats, faces: Ints) -> sparse.csr_matrix:
    """Edge lengths, each edge in one direction only."""
    first, second = np.unique(_sides(faces), axis=0).T
    lengths = np.linalg.norm(vertices[first] - vertices[second], axis=1)
    return sparse.csr_matrix((lengths, (first, second)), shape=(len(vertices),) * 2)


def disguise(shape: Shape, random: np.random.Generator, turn: bool = True) -> tuple[Shape, Ints]:
    """The mesh renumbered, turned and scaled at random, and each old vertex's new number."""
    vertices, faces = shape
    order = random.permutation(len(vertices))
    new_index = np.argsort(order)
    if turn:
        vertices = Rotation.from_quat(random.normal(size=4)).apply(vertices) * random.uniform(
            0.5, 2
        )
    return (vertices[order], new_index[faces][random.permutation(len(faces))]), new_index


def subdivide(vertices: Floats, faces: Ints) -> Shape:
    """Split every triangle in four. Old vertices keep their numbers."""
    edges, edge_of_side = np.unique(_sides(faces), axis=0, return_inverse=True)
    (a, b, c), (ab, bc, ca) = faces.T, edge_of_side.reshape(-1, 3).T + len(vertices)
    quarters = [(a, ab, ca), (b, bc, ab), (c, ca, bc), (ab, bc, ca)]
    midpoints = vertices[edges].mean(axis=1)
    return np.vstack([vertices, midpoints]), np.vstack([np.column_stack(q) for q in quarters])


def _sides(faces: Ints) -> Ints:
    return np.sort(faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
