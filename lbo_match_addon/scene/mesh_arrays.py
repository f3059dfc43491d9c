"""A mesh's arrays, read with Blender's bulk calls."""

import hashlib

import numpy as np
from bpy.types import Mesh, Object
from numpy.typing import NDArray

from .buffers import read_array

# These move vertices and never add or remove any.
DEFORMING_MODIFIERS = frozenset(
    {
        *("ARMATURE", "CAST", "CORRECTIVE_SMOOTH", "CURVE", "DISPLACE", "HOOK", "LAPLACIANDEFORM"),
        *("LAPLACIANSMOOTH", "LATTICE", "MESH_CACHE", "MESH_DEFORM", "SHRINKWRAP", "SIMPLE_DEFORM"),
        *("SMOOTH", "SURFACE_DEFORM", "WARP", "WAVE"),
    }
)


def read_positions(mesh: Mesh, attribute: str = "position") -> NDArray[np.float64]:
    """(n, 3) coordinates in the object's space."""
    if not mesh.vertices:
        return np.empty((0, 3))
    return read_array(mesh.attributes[attribute].data, "vector", np.float64, 3)


def read_corner_vertices(mesh: Mesh) -> NDArray[np.int32]:
    """The vertex of each face corner."""
    if not mesh.loops:
        return np.empty(0, np.int32)
    return read_array(mesh.attributes[".corner_vert"].data, "value", np.int32)


def read_triangle_corners(mesh: Mesh) -> NDArray[np.int64]:
    """(f, 3) face corners (loops) of each triangle.

    Triangle i always lies in the same polygon, but where a polygon is cut depends on the pose.
    """
    return read_array(mesh.loop_triangles, "loops", np.int64, 3)


def read_triangles(mesh: Mesh) -> NDArray[np.int64]:
    """(f, 3) vertices of each triangle."""
    return read_corner_vertices(mesh)[read_triangle_corners(mesh)].astype(np.int64)


def to_world(obj: Object, points: NDArray[np.floating]) -> NDArray[np.float64]:
    matrix = np.array(obj.matrix_world)
    with np.errstate(invalid="ignore"):  # The core reports non-finite coordinates.
        return points @ matrix[:3, :3].T + matrix[:3, 3]


def to_local(obj: Object, points: NDArray[np.floating]) -> NDArray[np.float64]:
    matrix = np.array(obj.matrix_world.inverted_safe())
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def world_axes(obj: Object) -> NDArray[np.float64]:
    """(3, 3) takes the object's vectors, as rows, to the world's."""
    return np.array(obj.matrix_world)[:3, :3].T


def topology_fingerprint(mesh: Mesh) -> str:
    """Changes when vertices or faces are added, removed, rewired or renumbered; not when moved."""
    digest = hashlib.sha256(read_array(mesh.polygons, "loop_start", np.uint32).tobytes())
    digest.update(read_corner_vertices(mesh).tobytes())
    return element_counts(mesh) + digest.hexdigest()[:32]


def element_counts(mesh: Mesh) -> str:
    """How a fingerprint starts: the part that is cheap enough to check while drawing."""
    return f"{len(mesh.vertices)}-{len(mesh.polygons)}-"
