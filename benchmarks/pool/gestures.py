"""MakeHuman's hands in random gestures, and cut off as models of their own."""

from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from buildtools.makehuman import bones

from .. import meshes
from ..meshes import Floats
from .damage import closed
from .makehuman import built, posed, triangles
from .specimens import Specimen

FINGERS = ("Thumb", "Index", "Middle", "Ring", "Pinky")
FULL_CURL = np.radians([[25, 35, 45]] + 4 * [[75, 90, 55]])  # At each joint, in a fist.


def finger_turns(vertices: Floats, side: str, curls: Floats, spread: float) -> dict[str, Rotation]:
    """`curls` (5,) are 1 in a fist. A `spread` of -1 lays the fingers side by side."""
    joint = partial(_joint, vertices, side)
    ways = unit(np.array([joint(f"{name}3", "tail") - joint(f"{name}1") for name in FINGERS]))
    across = joint("Pinky1") - joint("Index1")
    palm = unit(np.cross(joint("Middle1") - joint(""), across)) * (-1 if side == "Right" else 1)
    turns = {}
    for name, way, curl in zip(FINGERS, ways, FULL_CURL * curls[:, None], strict=True):
        axis = unit(np.cross(way, palm + 2 * unit(across) * (name == "Thumb")))
        for number, angle in enumerate(curl, 1):
            turns[f"{side}Hand{name}{number}"] = Rotation.from_rotvec(angle * axis)
        sideways = Rotation.from_rotvec(spread * (np.cross(ways[2], way) @ palm) * palm)
        turns[f"{side}Hand{name}1"] *= sideways
    return turns


def hand(random: Generator, *, as_puppet: bool = False) -> Specimen:
    """A left or a right one, plump or lean, with more or less of its forearm.

    It is marked all over, or else where a puppet's hand is.
    """
    vertices, faces = built(random), triangles("body")
    curls = random.uniform(-0.25, 0.2, 5) + random.uniform(0, 0.8, 5) * (random.random(5) < 0.35)
    turns = finger_turns(vertices, "Left", curls, random.uniform(-0.6, 0.5))
    turns["LeftHand"] = Rotation.from_rotvec(random.normal(0, 0.2, 3))
    wrist, elbow = (vertices[bones()[f"Left{name}"].head].mean(0) for name in ("Hand", "ForeArm"))
    up_the_arm = (vertices - wrist) @ (elbow - wrist) / np.sum((elbow - wrist) ** 2)
    is_near = np.linalg.norm(vertices - wrist, axis=1) < np.linalg.norm(elbow - wrist)
    is_kept = is_near & (up_the_arm < random.uniform(0.03, 0.55))
    own = [each for name, each in bones().items() if name.startswith("LeftHand")]
    marks = np.intersect1d(np.concatenate([b.members[b.weights > 0.6] for b in own]), faces)
    if as_puppet:
        marks = marks[KDTree(vertices[marks]).query(_puppet_marks(vertices))[1]]
    whole = Specimen(posed(vertices, turns), faces, marks)
    part = closed(whole.with_faces(faces[is_kept[faces].all(axis=1)]))

    vertices, faces = meshes.subdivide(part.vertices, part.faces)
    graph = meshes.edge_graph(vertices, faces)
    ring = (graph + graph.T).sign()
    for _ in range(random.integers(0, 12)):  # Wears off nails and knuckles.
        vertices = (vertices + ring @ vertices / ring.sum(axis=1).A) / 2
    normals = np.zeros_like(vertices)
    np.add.at(normals, faces, meshes.area_vectors(vertices, faces)[:, None])
    vertices = vertices + random.uniform(0, 0.015) * meshes.size(vertices, faces) * unit(normals)
    vertices = vertices @ (np.eye(3) + random.normal(0, 0.06, (3, 3)))
    if random.random() < 0.5:
        vertices, faces = vertices * (-1, 1, 1), faces[:, ::-1]
    return Specimen(vertices, faces, part.marks)


def _puppet_marks(vertices: Floats) -> Floats:
    joint = partial(_joint, vertices, "Left")
    wrist, knuckles = joint(""), np.array([joint(f"{name}1") for name in FINGERS[1:]])
    across = np.array([knuckles[0], knuckles[1:3].mean(axis=0), knuckles[3]])
    inner, reach = np.vstack([knuckles, 0.6 * across + 0.4 * wrist]), knuckles[1] - wrist
    back = 0.2 * np.cross(reach, unit(knuckles[3] - knuckles[0]))
    return np.vstack([*(joint(f"{name}3", "tail") for name in FINGERS), inner + back, inner - back])


def _joint(vertices: Floats, side: str, name: str, end: str = "head") -> Floats:
    return vertices[getattr(bones()[f"{side}Hand{name}"], end)].mean(axis=0)


def unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
