"""From rays and moved markers to vertices."""

from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Vector

from ..solver.modifier_map import ModifierMap
from ..user_error import UserError
from .character import Character, Spot
from .evaluated_shape import read_surface
from .marker_removal import remove_markers
from .mesh_arrays import topology_fingerprint
from .records import all_markers
from .stored_landmarks import add_landmarks
from .transaction import transaction

ON_SURFACE_RADII = 1.0  # A marker that touches the surface is where the user wants it.


@dataclass(frozen=True)
class Hit:
    """A point, in world space, on a face of an object's evaluated mesh."""

    obj: Object
    point: Vector
    face: int


def cast_ray(obj: Object, origin: Vector, direction: Vector) -> Hit | None:
    if not obj.visible_get():
        return None
    to_local = obj.matrix_world.inverted_safe()
    found, point, _, face = obj.ray_cast(to_local @ origin, to_local.to_3x3() @ direction)
    return Hit(obj, obj.matrix_world @ point, face) if found else None


def closest_hit(obj: Object, point: Vector) -> Hit:
    if not obj.visible_get():
        raise UserError(f'"{obj.name}" is hidden. Show it first')
    found, closest, _, face = obj.closest_point_on_mesh(obj.matrix_world.inverted_safe() @ point)
    if not found:
        raise UserError(f'"{obj.name}" has no faces')
    return Hit(obj, obj.matrix_world @ closest, face)


def vertex_at(hit: Hit) -> int:
    """The own vertex that is nearest to a hit."""
    mesh = hit.obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    if topology_fingerprint(mesh) == topology_fingerprint(hit.obj.data):
        return min(
            mesh.polygons[hit.face].vertices,
            key=lambda index: (hit.obj.matrix_world @ mesh.vertices[index].co - hit.point).length,
        )
    modifier_map = ModifierMap(read_surface(hit.obj))
    distances = np.linalg.norm(modifier_map.surface.shown.vertices - np.array(hit.point), axis=1)
    shown = distances.argmin(keepdims=True)
    if not len(modifier_map.surface.own.faces) or not modifier_map.is_original(shown)[0]:
        raise UserError("That part is made by a modifier. Pick on the original, or apply it")
    return int(modifier_map.own_vertex(shown)[0])


def spot_at(hit: Hit) -> Spot:
    return Spot(hit.obj, vertex_at(hit))


@transaction()
def keep_as_landmarks(source: Character, target: Character, hits: dict[Object, Hit]) -> None:
    """Make a landmark of each pair that has a marker in `hits`, with that marker at its hit."""
    moved = sorted({_pair_key(marker) for marker in hits})
    before, after, spent = {}, {}, []
    for marker in all_markers(bpy.context.scene.objects):
        record, key = marker.lbo_match_marker, _pair_key(marker)
        if record.target == target.root and key in moved and marker.parent:
            end = key, record.is_on_source
            before[end] = Spot(marker.parent, record.vertex)
            after[end] = spot_at(hits[marker]) if marker in hits else before[end]
            spent += [] if record.is_landmark else [marker]
    if len(after) < 2 * len(moved):
        raise UserError("The partner of a moved marker was deleted. Match again to restore it")
    old, new = ([(ends[key, True], ends[key, False]) for key in moved] for ends in (before, after))
    add_landmarks(source, target, new, replaced=old)
    remove_markers(spent)


def character_under(marker: Object, source: Character, target: Character) -> Character | None:
    """The side of this pair on which a marker sits, if it is one of the pair's."""
    record = marker.lbo_match_marker
    character = source if record.is_on_source else target
    return (
        character if record.target == target.root and marker.parent in character.members else None
    )


def landing_place(marker: Object, character: Character, view_direction: Vector | None) -> Hit:
    """Where a marker that was moved by hand belongs, on any mesh of its character.

    Moving in the plane of the view leaves it in front of or behind the place that it covers.
    """
    position = marker.matrix_world.translation
    hits = [closest_hit(mesh, position) for mesh in character.members]
    closest = min(hits, key=lambda hit: (hit.point - position).length)
    is_on_surface = (closest.point - position).length <= ON_SURFACE_RADII * marker.scale.x
    if is_on_surface or view_direction is None:
        return closest
    reach = max((hit.point - position).length + hit.obj.dimensions.length for hit in hits)
    outside = position - reach * view_direction
    covered = filter(None, (cast_ray(mesh, outside, view_direction) for mesh in character.members))
    return min(covered, key=lambda hit: (hit.point - outside).length, default=closest)


def _pair_key(marker: Object) -> tuple[bool, int]:
    return marker.lbo_match_marker.is_landmark, marker.lbo_match_marker.number
