"""Paired marker objects, on matching points and on landmarks."""

from collections import defaultdict
from collections.abc import Sequence

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix, Vector

from ...core.colors import distinct_colors
from ..solver.modifier_map import ModifierMap, size_of
from .character import Character, Spot
from .evaluated_shape import read_surface
from .marker_assets import marker_collection, marker_material, marker_mesh
from .marker_removal import remove_markers
from .mesh_arrays import DEFORMING_MODIFIERS, read_positions, to_world
from .records import all_markers

RADIUS = 0.011  # As a share of the character's size: on a person, the size of a walnut.
LANDMARK_SHARE = 0.25  # Of that, lest one on the corner of an eye hide the lids.
STRAY_RADII = 3  # A marker farther than this from its point has lost its vertex.


def set_markers(
    source: Character,
    target: Character,
    pairs: Sequence[tuple[Spot, Spot]],
    *,
    are_landmarks: bool = False,
) -> None:
    """Replace one kind of the target's markers, from pairs of a source's and a target's spot."""
    remove_markers(
        [
            marker
            for marker in all_markers(bpy.data.objects)
            if _is_orphan(marker)
            or (
                marker.lbo_match_marker.target == target.root
                and marker.lbo_match_marker.is_landmark == are_landmarks
            )
        ]
    )
    colors = [(*color, 1.0) for color in distinct_colors(len(pairs))]
    radii = [_radius(character) if pairs else 0.0 for character in (source, target)]
    for side, radius in enumerate(radii):
        by_parent = defaultdict(list)
        for number, (pair, color) in enumerate(zip(pairs, colors, strict=True), start=1):
            parent, vertex = pair[side]
            marker = _new_marker(parent, number, color, are_landmarks)
            marker.scale = [radius * (LANDMARK_SHARE if are_landmarks else 1)] * 3
            record = marker.lbo_match_marker
            record.target, record.number, record.vertex = target.root, number, vertex
            record.is_on_source, record.is_landmark = side == 0, are_landmarks
            record.name = marker.name
            by_parent[parent].append(marker)
        for parent, markers in by_parent.items():
            _attach(markers, parent, radius)


def _is_orphan(marker: Object) -> bool:
    owners = marker.parent, marker.lbo_match_marker.target
    return not all(owner and owner.users_collection for owner in owners)


def _new_marker(parent: Object, number: int, color: Sequence[float], is_landmark: bool) -> Object:
    name = f"LBO {'Landmark' if is_landmark else 'Marker'} {number:02} {parent.name}"
    marker = bpy.data.objects.new(name, marker_mesh(is_landmark))
    marker.color = color  # What viewports show in place of a color attribute.
    marker.material_slots[0].link = "OBJECT"
    marker.material_slots[0].material = marker_material(number, color)
    marker_collection(bpy.context.scene).objects.link(marker)
    return marker


def _attach(markers: Sequence[Object], parent: Object, radius: float) -> None:
    """Parent markers so that each is on its point while its location is zero."""
    for marker in markers:
        marker.parent, marker.parent_type = parent, "VERTEX"
        marker.parent_vertices[0] = marker.lbo_match_marker.vertex
    if any(modifier.type not in DEFORMING_MODIFIERS for modifier in parent.modifiers):
        _rescue_strays(markers, parent, radius)


def _rescue_strays(markers: Sequence[Object], parent: Object, radius: float) -> None:
    """A vertex parent fails if a modifier removes or copies the vertex: follow the object then."""
    modifier_map = ModifierMap(read_surface(parent))
    shown = modifier_map.shown_vertex(
        np.array([marker.lbo_match_marker.vertex for marker in markers])
    )
    bpy.context.view_layer.update()
    to_local = parent.matrix_world.inverted_safe()
    for marker, point in zip(
        markers, map(Vector, modifier_map.surface.shown.vertices[shown]), strict=True
    ):
        if (marker.matrix_world.translation - point).length > STRAY_RADII * radius:
            marker.parent_type = "OBJECT"
            marker.matrix_parent_inverse = to_local @ Matrix.Translation(point)


def _radius(character: Character) -> float:
    points, depsgraph = [], bpy.context.evaluated_depsgraph_get()
    for obj in character.members:
        evaluated = obj.evaluated_get(depsgraph)
        mesh = evaluated.data if evaluated.data.vertices else obj.data
        points.append(to_world(evaluated, read_positions(mesh)))
    return RADIUS * size_of(np.concatenate(points))
