"""Characters with labeled faces and ARKit's keys: MakeHuman's at random, and hair for any."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from buildtools.makehuman import base, body_shape, body_shape_names, face_shapes

from ..meshes import Floats, Ints
from .makehuman import built, triangles

FEATURES = ("eyes", "nose", "mouth", "chin", "cheek", "head", "ears", "forehead", "eyebrows")
LABELS = {
    "body": "skin",
    "helper-l-eye": "eye",
    "helper-r-eye": "eye",
    "helper-upper-teeth": "upper teeth",
    "helper-lower-teeth": "lower teeth",
    "helper-tongue": "mouth",
}
# Model-labelled, on MakeHuman's base mesh. The first six are the corners.
LANDMARKS = {
    "left eye outer": 6802,
    "right eye outer": 18,
    "left eye inner": 13365,
    "right eye inner": 6769,
    "left mouth corner": 10405,
    "right mouth corner": 3737,
    "left upper lid": 6787,
    "right upper lid": 3,
    "left lower lid": 11479,
    "right lower lid": 4861,
    "upper lip": 509,
    "lower lip": 495,
    "nose": 5054,
    "chin": 5211,
}


@dataclass(frozen=True, eq=False)
class Avatar:
    """In meters, with Z up, facing -Y."""

    vertices: Floats
    faces: Ints
    labels: np.ndarray  # (n,) one of LABELS' values, "worn" or "other"
    landmarks: dict[str, int]
    keys: dict[str, Floats]

    def at(self, landmark: str) -> Floats:
        return self.vertices[self.landmarks[landmark]]

    @property
    def center(self) -> Floats:
        return self.vertices[list(self.landmarks.values())[:6]].mean(axis=0)

    @property
    def eye_span(self) -> float:
        return float(np.linalg.norm(self.at("left eye outer") - self.at("right eye outer")))

    def has(self, *labels: str) -> np.ndarray:
        return np.isin(self.labels, labels)

    def only(self, is_kept: np.ndarray) -> "Avatar":
        """The faces whose vertices are all kept."""
        used, faces = np.unique(self.faces[is_kept[self.faces].all(axis=1)], return_inverse=True)
        marks = {name: int(np.searchsorted(used, at)) for name, at in self.landmarks.items()}
        keys = {name: offsets[used] for name, offsets in self.keys.items()}
        return Avatar(self.vertices[used], faces.reshape(-1, 3), self.labels[used], marks, keys)

    def with_piece(self, vertices: Floats, faces: Ints, label: str = "worn") -> "Avatar":
        return replace(
            self,
            vertices=np.vstack([self.vertices, vertices]),
            faces=np.vstack([self.faces, faces + len(self.vertices)]),
            labels=np.append(self.labels, [label] * len(vertices)),
            keys={name: np.vstack([each, 0 * vertices]) for name, each in self.keys.items()},
        )


def random_avatar(random: Generator, strength: float = 0.7) -> Avatar:
    """All have the same vertices. A third of the face's sliders are moved, up to `strength`."""
    vertices, shares = built(random), {}
    for name in (name for folder in FEATURES for name in body_shape_names(folder)):
        both_sides = name.replace("/r-", "/l-")
        drawn = random.uniform(0, strength) * (random.random() < (0.1 if "head/" in name else 0.3))
        vertices = vertices + shares.setdefault(both_sides, drawn) * body_shape(name)
    labels = np.full(len(vertices), "other", "U11")
    for group, label in LABELS.items():
        labels[base().quads[group]] = label
    whole = Avatar(vertices, triangles(*LABELS), labels, LANDMARKS, face_shapes())
    return whole.only(labels != "other")


def read_avatar(folder: Path, name: str) -> Avatar:
    """From an .npz file. A `name` that ends in ".only" gives the head alone."""
    saved = dict(np.load(folder / f"{name.removesuffix('.only')}.npz"))
    polygons = np.split(
        saved["polygon_vertices"], np.cumsum(saved["polygon_sizes"], dtype=int)[:-1]
    )
    faces = [(each[0], *each[n : n + 2]) for each in polygons for n in range(1, len(each) - 1)]
    whole = Avatar(
        saved["vertices"].astype(float),
        np.array(faces, np.int64),
        saved["label_names"][saved["labels"]],
        dict(zip(saved["landmark_names"].tolist(), saved["landmarks"].tolist(), strict=True)),
        dict(zip(saved["key_names"].tolist(), saved["key_offsets"].astype(float), strict=True)),
    )
    return whole.only(saved["in_head"] | (not name.endswith(".only")))


def with_hair(avatar: Avatar, random: Generator) -> Avatar:
    """Cards from the crown: a fringe down to the eyes, and locks as far as the shoulders."""
    size, skin = avatar.eye_span, avatar.vertices[avatar.has("skin")]
    middle = (avatar.at("left eye outer") + avatar.at("right eye outer")) / 2 + (0, 0.75 * size, 0)
    skull = skin[np.linalg.norm(skin - middle, axis=1) < 1.8 * size] - middle
    radii = np.linalg.norm(skull, axis=1)
    tree, volume, drop = KDTree(skull / radii[:, None]), *random.uniform((0.03, 0.2), (0.25, 2.2))
    for around in random.uniform(-np.pi, np.pi, 90):
        is_fringe = abs(around) < 0.85
        down = np.linspace(0.05, random.uniform(1.1, 1.55) if is_fringe else 1.6, 9)[:, None]
        sides = around + np.array([-0.13, 0, 0.13])
        x, y, z = np.broadcast_arrays(np.sin(sides), -np.cos(sides), np.cos(down))
        ways = np.stack([x * np.sin(down), y * np.sin(down), z], axis=2)
        lift = size * (0.02 + volume * random.random() * np.sin(down))
        card = middle + ways * (radii[tree.query(ways, 40)[1]].max(axis=2) + lift)[..., None]
        if not is_fringe:
            falls = np.linspace(0, drop * size * random.uniform(0.8, 1), 6)[1:, None, None]
            card = np.vstack([card, card[-1] - falls * (0, -0.15, 1)])
        avatar = avatar.with_piece(*_grid(card))
    return avatar


def with_glasses(avatar: Avatar, random: Generator) -> Avatar:
    """Lenses, rims, a bridge and temples, each a piece of its own."""
    size, angles = avatar.eye_span, np.linspace(0, 2 * np.pi, 25)
    radii, gap = (
        size * random.uniform((0.24, 0.15), (0.29, 0.25)),
        random.uniform(0.06, 0.13) * size,
    )
    ends = []
    for side, sign in ("left", 1), ("right", -1):
        center = (avatar.at(f"{side} eye outer") + avatar.at(f"{side} eye inner")) / 2
        center[1] = avatar.at(f"{side} upper lid")[1] - gap
        ring = np.column_stack(
            [radii[0] * np.cos(angles) * sign, 0 * angles, radii[1] * np.sin(angles)]
        )
        lens = [center + share * ring + (0, 0.03 * size * share**2, 0) for share in (0.01, 0.5, 1)]
        hinge = lens[-1][0] + (0.2 * sign * size, 0.05 * size, 0)
        temple = np.array([lens[-1][0], hinge, np.add(hinge, (0.05 * sign * size, size, 0))])
        for piece in _grid(np.array(lens)), _wire(lens[-1], size), _wire(temple, size):
            avatar = avatar.with_piece(*piece)
        ends.append(lens[-1][11])
    return avatar.with_piece(*_wire(np.array(ends), size))


def _wire(path: Floats, size: float) -> tuple[Floats, Ints]:
    ahead = np.gradient(path, axis=0)
    first = np.cross(ahead, (0.1, 1, 0.3))
    axes = [
        each / np.linalg.norm(each, axis=1)[:, None] for each in (first, np.cross(ahead, first))
    ]
    turns = np.linspace(0, 2 * np.pi, 7)[:, None, None]
    return _grid(path + 0.018 * size * (np.sin(turns) * axes[0] + np.cos(turns) * axes[1]))


def _grid(points: Floats) -> tuple[Floats, Ints]:
    numbers = np.arange(points[..., 0].size).reshape(points.shape[:2])
    a, b, c, d = numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:]
    return points.reshape(-1, 3), np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3)
