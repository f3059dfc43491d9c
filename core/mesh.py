"""The input: a triangle mesh, and the one place where it is checked."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Floats, Ints
from .errors import MeshError

MAX_VERTICES = 5_000_000


@dataclass(frozen=True, eq=False, init=False)
class Mesh:
    """A triangle mesh: `vertices` (n, 3) coordinates, `faces` (f, 3) vertex numbers from 0.

    Any array-like of any numeric type will do, and it is never written to. The functions that
    take a mesh check it, so that an error can say whether the source or the target is at fault.
    """

    vertices: Floats
    faces: Ints

    def __init__(self, vertices: ArrayLike, faces: ArrayLike) -> None:
        object.__setattr__(self, "vertices", _as_array(vertices))
        object.__setattr__(self, "faces", _as_array(faces))


def check(mesh: Mesh, name: str) -> None:
    """Raise a `MeshError` that calls the mesh `name`, if its arrays are not a mesh."""
    if not isinstance(mesh, Mesh):
        raise TypeError(f"The {name} must be a Mesh(vertices, faces), not {type(mesh).__name__}.")
    problem = _array_problem(mesh) or _value_problem(mesh)
    if problem:
        raise MeshError(f"The {name} {problem}")


def checked(mesh: Mesh, name: str) -> Mesh:
    """A float64 and int64 copy of a mesh that passes `check`."""
    check(mesh, name)
    return Mesh(mesh.vertices.astype(np.float64, order="C"), mesh.faces.astype(np.int64, order="C"))


def _as_array(values: ArrayLike) -> NDArray[Any]:
    try:
        return np.asarray(values)
    except ValueError:  # Rows of unequal length; `check` reports it under the mesh's name.
        return np.asarray(values, dtype=object)


def _array_problem(mesh: Mesh) -> str | None:
    if mesh.faces.size == 0:
        return "has no faces. Matching needs a surface: fill or remesh it first."
    for label, array, remedy in (
        ("vertices", mesh.vertices, "Pass one row of x, y and z for each vertex."),
        ("faces", mesh.faces, "Pass one row for each triangle; triangulate other polygons first."),
    ):
        if array.ndim != 2 or array.shape[1] != 3:
            return f"has {label} of shape {array.shape}, not (n, 3). {remedy}"
        if array.dtype.kind not in "iuf":
            return f"has {label} of type {array.dtype}, not integers or floats. {remedy}"
    if len(mesh.vertices) > MAX_VERTICES:
        return (
            f"has {len(mesh.vertices):,} vertices, above the limit of {MAX_VERTICES // 10**6} "
            "million. Match a decimated copy instead."
        )
    return None


def _value_problem(mesh: Mesh) -> str | None:
    vertices, faces = mesh.vertices, mesh.faces
    if not np.isfinite(vertices).all():
        first = np.flatnonzero(~np.isfinite(vertices).all(axis=1))[0]
        return (
            f"has non-finite coordinates (NaN or infinity), first at vertex {first}. "
            "Move or delete those vertices."
        )
    if faces.dtype.kind == "f" and (faces != np.round(faces)).any():
        return "has face indices that are not whole numbers. Pass the vertices first, then faces."
    if faces.min() < 0 or faces.max() >= len(vertices):
        first = np.flatnonzero(((faces < 0) | (faces >= len(vertices))).any(axis=1))[0]
        return (
            f"has a vertex index out of range in face {first}: {faces[first].tolist()}. "
            f"Count its {len(vertices):,} vertices from 0."
        )
    return None
