"""Generated garments on the generated biped, in the pose in which they would be modeled."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Garment(NamedTuple):
    pose: str
    vertices: Array
    faces: Array


# Each takes a biped that has the piece of that name, if it needs one.
GARMENTS: dict[str, Callable[[Any], Garment]] = {
    "shirt": lambda model: _piece(model, "shirt", "A"),
    "trousers": lambda model: _piece(model, "trousers", "T"),
    "coat": lambda model: _piece(model, "coat", "T"),
    "thick coat": lambda model: thickened(_piece(model, "coat", "T"), 0.008),
    "skirt": lambda _: skirt(0.27, 0.5),
    "wide skirt": lambda _: skirt(0.45, 0.2),
    "wide sleeve": lambda model: sleeve(model),
}


def skirt(hem_radius: float, hem_level: float) -> Garment:
    along = np.linspace(0, 1, 30)
    radii = 0.185 + (hem_radius - 0.185) * along**0.7
    vertices, faces = _tube(radii, 1.02 + (hem_level - 1.02) * along)
    return Garment("T", vertices * (1, 0.8, 1), faces)


def sleeve(model: Any) -> Garment:
    """Around the lowered left arm, and so wide that its underside is nearer to the ribs."""
    names, heads = model.skeleton.names, model.skeleton.posed_heads("A")
    shoulder, wrist = (
        heads[[name.endswith(bone) for name in names].index(True)]
        for bone in ("LeftArm", "LeftHand")
    )
    along = np.linspace(0.3, 0.8, 24)
    axis = (shoulder - wrist) / np.linalg.norm(shoulder - wrist)
    side = np.cross([0, 1, 0], axis)
    vertices, faces = _tube(0.085 + 0.12 * along, -along * np.linalg.norm(shoulder - wrist))
    return Garment("A", shoulder + vertices @ [side, np.cross(axis, side), axis], faces)


def thickened(garment: Garment, thickness: float) -> Garment:
    """With a lining, whose vertices follow those of the outside in the same order, and a rim."""
    _, vertices, faces = garment
    normals, count = vertex_normals(vertices, faces), len(vertices)
    sides = {
        (a, b) for face in faces.tolist() for a, b in zip(face, face[1:] + face[:1], strict=True)
    }
    a, b = np.array(sorted(side for side in sides if side[::-1] not in sides)).T
    rim = np.vstack(
        [np.column_stack([b, a, a + count]), np.column_stack([b, a + count, b + count])]
    )
    return Garment(
        garment.pose,
        np.vstack([vertices, vertices - thickness * normals]),
        np.vstack([faces, faces[:, ::-1] + count, rim]),
    )


def vertex_normals(vertices: Array, faces: Array) -> Array:
    a, b, c = vertices[faces.T]
    sums = np.zeros_like(vertices)
    np.add.at(sums, faces, np.cross(b - a, c - a)[:, None])
    return sums / np.linalg.norm(sums, axis=1, keepdims=True)


def _piece(model: Any, name: str, pose: str) -> Garment:
    vertices, faces = model.piece_mesh(name)
    return Garment(pose, model.posed(pose)[vertices], faces)


def _tube(radii: Array, levels: Array, sides: int = 64) -> tuple[Array, Array]:
    """Around the Z axis, from the top down, wound outward."""
    ring, side = np.indices((len(radii), sides)).reshape(2, -1)
    angle = 2 * np.pi * (side + 0.5) / sides
    vertices = np.column_stack(
        [radii[ring] * np.cos(angle), radii[ring] * np.sin(angle), levels[ring]]
    )
    here = np.arange(len(ring) - sides)
    beside = here - side[here] + (side[here] + 1) % sides
    halves = [here, here + sides, beside], [beside, here + sides, beside + sides]
    return vertices, np.vstack([np.column_stack(half) for half in halves])
