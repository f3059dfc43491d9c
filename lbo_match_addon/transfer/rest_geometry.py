"""The geometry that data is carried between."""

import numpy as np
from bpy.types import Object, ShapeKey

from ...core import Match
from ...core.arrays import Bools, Floats
from ...core.geometry.triangles import face_areas
from ...core.transfer.carrier import Carrier
from ...core.transfer.polygons import PolygonMesh
from ..scene.mesh_arrays import (
    read_array,
    read_corner_vertices,
    read_positions,
    read_triangle_corners,
)
from ..user_error import UserError


def read_key(key: ShapeKey) -> Floats:
    """(n, 3) coordinates of a shape key."""
    return read_array(key.points, "co", np.float32, 3).astype(np.float64)


def write_key(key: ShapeKey, vertices: Floats) -> None:
    key.points.foreach_set("co", vertices.astype(np.float32).ravel())


def read_basis(obj: Object) -> Floats:
    """(n, 3) coordinates in the object's space, before shape keys and modifiers move them."""
    keys = obj.data.shape_keys
    return read_key(keys.reference_key) if keys else read_positions(obj.data)


def read_polygons(obj: Object, vertices: Floats) -> PolygonMesh:
    """The object's own faces, on the given (n, 3) vertices."""
    mesh = obj.data
    polygons = PolygonMesh(
        vertices,
        read_corner_vertices(mesh).astype(np.int64),
        read_triangle_corners(mesh),
        read_array(mesh.loop_triangle_polygons, "value", np.int32),
    )
    if not np.isfinite(vertices).all() or not face_areas(vertices, polygons.triangles).any():
        raise UserError(f'"{obj.name}" has non-finite coordinates or no area. Repair it first')
    return polygons


def make_carrier(
    source: Object, target: PolygonMesh, match: Match, doubtful: Bools | None = None
) -> Carrier:
    polygons = read_polygons(source, read_basis(source))
    return Carrier(polygons, target, match.triangle, match.corners, match.barycentric, doubtful)
