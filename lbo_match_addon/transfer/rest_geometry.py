"""The geometry that data is carried between."""

import bpy
import numpy as np
from bpy.types import Object, ShapeKey

from ...core import Match
from ...core.arrays import Bools, Floats, Ints
from ...core.geometry.triangles import face_areas
from ...core.transfer.carrier import Carrier
from ...core.transfer.polygons import PolygonMesh
from ...core.transfer.unfolding import UnfoldingCarrier
from ..scene.buffers import read_array, write_array
from ..scene.character import Character
from ..scene.mesh_arrays import (
    read_corner_vertices,
    read_positions,
    read_triangle_corners,
    to_world,
)
from ..user_error import UserError
from .mirror_planes import unfolded


def read_key(key: ShapeKey) -> Floats:
    """(n, 3) coordinates of a shape key."""
    return read_array(key.points, "co", np.float64, 3)


def write_key(key: ShapeKey, vertices: Floats) -> None:
    write_array(key.points, "co", vertices)


def read_basis(obj: Object) -> Floats:
    """(n, 3) coordinates in the object's space, before shape keys and modifiers move them."""
    keys = obj.data.shape_keys
    return read_key(keys.reference_key) if keys else read_positions(obj.data)


def read_rest(character: Character) -> PolygonMesh:
    """The unposed members as one mesh, in world space, where no unapplied scale distorts them."""
    bpy.context.view_layer.update()
    placed = [to_world(member, read_basis(member)) for member in character.members]
    return read_polygons(character, np.concatenate(placed))


def read_polygons(character: Character, vertices: Floats) -> PolygonMesh:
    """The members' own faces, on the given (n, 3) vertices."""
    pieces = []
    spans = (character.spans(domain).values() for domain in ("POINT", "CORNER", "FACE"))
    for obj, vertex, corner, face in zip(character.members, *spans, strict=True):
        if not np.isfinite(vertices[vertex]).all():
            raise UserError(f'"{obj.name}" has non-finite coordinates. Repair it first')
        triangle_faces = read_array(obj.data.loop_triangle_polygons, "value", np.intc)
        pieces.append(
            (
                read_corner_vertices(obj.data).astype(np.int64) + vertex.start,
                read_triangle_corners(obj.data).astype(np.int32) + corner.start,
                triangle_faces + face.start,
            )
        )
    polygons = PolygonMesh(vertices, *map(np.concatenate, zip(*pieces, strict=True)))
    if not face_areas(vertices, polygons.triangles).any():
        raise UserError(f'"{character.name}" has no area. Repair it first')
    return polygons


def read_edges(character: Character) -> Ints:
    """(e, 2) vertices, numbered through the members."""
    return np.concatenate(
        [
            read_array(member.data.edges, "vertices", np.int64, 2) + span.start
            for member, span in character.spans().items()
        ]
    )


def make_carrier(
    source: Character, target: PolygonMesh, match: Match, doubtful: Bools | None = None
) -> Carrier:
    rest = read_rest(source)
    is_filled_as_worn = match.method == "in_place" and doubtful is not None
    grip = match.vertex_confidence if is_filled_as_worn else None
    place = match.triangle, match.corners, match.barycentric
    if match.on_mirror_image is not None and (whole := unfolded(source, rest)):
        return UnfoldingCarrier(whole, match.on_mirror_image, target, *place, doubtful, grip)
    return Carrier(rest, target, *place, doubtful, grip)
