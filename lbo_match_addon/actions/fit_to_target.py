"""Fit Source to Target: the source's topology in the target's shape, as an object or a key."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Collection, Mesh, Object, ShapeKey

from ... import core
from ...core import Match, MeshError
from ...core.arrays import Bools, Floats, Ints
from ...core.geometry.rotations import transformed
from ...core.geometry.triangles import interpolate
from ...core.transfer.carrier import Carrier
from ...core.transfer.frames import local_similarities
from ...core.transfer.inverse_map import FitOptions, fit_source, moved_rigidly_onto
from ...core.transfer.other_half import by_symmetry
from ...core.transfer.polygons import PolygonMesh, from_triangles
from ...core.transfer.shared_part import onto_part
from ..scene.buffers import write_array
from ..scene.character import Character
from ..scene.color_layers import remove_colors
from ..scene.data_blocks import local_copy
from ..scene.evaluated_shape import read_character
from ..scene.mesh_arrays import to_local, world_axes
from ..scene.skinning import group_names, read_character_weights
from ..scene.stored_match import load_match
from ..scene.transaction import guard_mesh
from ..scene.under_pose import write_under_pose
from ..solver.joined_surface import JoinedModifierMap
from ..solver.modifier_map import size_of
from ..transfer.key_offsets import add_key
from ..transfer.kinds.materials import slot_materials
from ..transfer.rest_geometry import (
    make_carrier,
    read_basis,
    read_key,
    read_polygons,
    read_rest,
    write_key,
)
from ..user_error import UserError

AXES_SIZE = 0.1  # As a share of the character's size.


@dataclass(frozen=True)
class Fit:
    """The source's `basis` and its (n, 3) fitted `vertices`, both in world space.

    `place` is the object at which the result stands. `images` (k, 3) are the fitted vertices that
    Mirror modifiers add to the source, in the order of `unfold`. `on_target` marks the target's
    vertices that have a counterpart, unless all do, and `origins` has for each the number of the
    source's mesh that it lies on.
    """

    source: Character
    target: Character
    place: Object
    basis: PolygonMesh
    vertices: Floats
    images: Floats
    on_target: Bools | None
    origins: Ints


class _Goal(NamedTuple):
    """The target as it is shown, in the terms of `fit_source`."""

    carrier: Carrier
    finer: core.Mesh | None
    on_source: Bools | None
    pins: tuple[Ints, Floats]
    stored_vertices: Ints  # Of the carrier's source.


def fit(root: Object, in_place: bool = False, stiffness: float = 1, leave_out: str = "") -> Fit:
    """Fit the source of a target's match to the target as it is posed now. Changes nothing."""
    source, target, match = load_match(root)
    origins, on_target = source.member_numbers()[match.nearest_vertex], match.target_has_counterpart
    carrier, finer, on_source, pins, stored = _as_shown(source, target, match)
    del match  # Between dense meshes, each of these steps holds hundreds of megabytes.
    left_out = _left_out(source, leave_out)[stored] if leave_out else None
    try:
        vertices = fit_source(carrier, finer, on_source, FitOptions(stiffness, left_out, pins))
    except MeshError as error:
        raise UserError(f'Cannot fit "{source.name}": {error} Leave less out') from error
    del carrier
    vertices, images = np.split(vertices, [source.vertex_count])
    if in_place:
        vertices = moved_rigidly_onto(vertices, read_character(source).own().vertices)
    place = source.frame if in_place else root
    return Fit(source, target, place, read_rest(source), vertices, images, on_target, origins)


def _as_shown(source: Character, target: Character, match: Match) -> _Goal:
    modifier_map = JoinedModifierMap(read_character(target))
    shown = modifier_map.surface.shown()
    carrier = make_carrier(
        source, read_polygons(target, modifier_map.to_own(shown.vertices)), match
    )
    on_source, on_target = _on_source(match, carrier), match.target_has_counterpart
    finer = None if modifier_map.is_identity else shown
    if modifier_map.is_mirror_image().any():
        carrier, finer = _onto_both_halves(carrier, modifier_map), None
        on_target = None if on_target is None else modifier_map.to_shown(on_target)
    elif modifier_map.is_partly_copied(np.arange(len(shown.vertices))):
        raise UserError(
            f'Part of "{target.name}" is made by a modifier, such as Array. '
            "Apply it and match again"
        )
    shared = carrier if on_target is None else onto_part(carrier, on_target)
    if shared is None:
        raise UserError(
            f'No face of "{target.name}" has a counterpart. Add landmarks and match again'
        )
    marked, goals = match.landmarks.T
    pins = marked, modifier_map.to_own(shown.vertices)[goals]
    return _Goal(shared, finer, on_source, pins, carrier.stored_vertices)


def _left_out(source: Character, group: str) -> Floats:
    if group not in group_names(source):
        raise UserError(f'"{source.name}" has no vertex group "{group}". Choose one to leave out')
    return read_character_weights(source, [group]).toarray()[:, 0].round(6).clip(0, 1)


def _on_source(match: Match, carrier: Carrier) -> Bools | None:
    """Which vertices of the carrier's source have a counterpart. None if both meshes are whole."""
    if match.source_has_counterpart is not None:
        return match.source_has_counterpart[carrier.stored_vertices]
    is_whole = match.target_has_counterpart is None
    return None if is_whole else np.ones(len(carrier.stored_vertices), bool)


def _onto_both_halves(half: Carrier, target: JoinedModifierMap) -> Carrier:
    """The map of a target's own half, for all that its Mirror modifier shows."""
    shown = target.surface.shown()
    members = target.member_of_shown(np.arange(len(shown.vertices)))
    triangle, barycentric = target.locate(target.shown_chart(), members)
    points = interpolate(half.points, target.surface.own().faces[triangle], barycentric)
    whole = from_triangles(shown.vertices, shown.faces)
    carrier = by_symmetry(half.source, whole, points, target.is_mirror_image())
    if carrier is None:
        raise UserError(
            f'Half of "{target.surface.name}" is made by a modifier, and the source is not '
            "symmetric about that seam. Apply the Mirror modifier and match again"
        )
    return carrier


def add_fitted_keys(fitted: Fit) -> list[ShapeKey]:
    """Add a key named after the target to each mesh. Blender numbers it if the name is taken.

    At full value it shows the fitted shape in the source's present pose.
    """
    keys = []
    for member, vertices in fitted.source.split(fitted.vertices):
        guard_mesh(member.data)
        if member.data.shape_keys is None:
            add_key(member, "Basis")
        keys.append(key := add_key(member, fitted.target.name))
        key.value = 1
        write_under_pose(member, vertices, partial(write_key, key))
        key.value = 0
        member.data.update()
    return keys


def add_fitted_object(fitted: Fit, collection: Collection) -> Object:
    """Add a copy of the source's mesh, or an empty with a copy of each of its meshes."""
    source, name = fitted.source, f"{fitted.target.name} Fitted"
    vertices = to_local(fitted.place, fitted.vertices)
    similarities = local_similarities(fitted.basis.vertices, vertices, fitted.basis)
    copies = []
    for member, span in source.spans().items():
        turns = world_axes(member) @ similarities[span]
        mesh = _fitted_mesh(member, vertices[span], turns)
        mesh.name = own_name = name if source.is_one_mesh else f"{name} {member.name}"
        copies.append(bpy.data.objects.new(own_name, mesh))
        collection.objects.link(copies[-1])

    root = copies[0] if source.is_one_mesh else _add_parent(name, copies, size_of(vertices))
    root.matrix_world = fitted.place.matrix_world
    return root


def _fitted_mesh(obj: Object, vertices: Floats, turns: Floats) -> Mesh:
    """A copy with the groups, UVs, materials and keys, whose offsets the (n, 3, 3) `turns` move."""
    mesh, basis = local_copy(obj.data), read_basis(obj)
    remove_colors(mesh)
    for slot, material in enumerate(slot_materials(obj)):
        mesh.materials[slot] = material
    write_array(mesh.vertices, "co", vertices)
    for key in mesh.shape_keys.key_blocks if mesh.shape_keys else ():
        write_key(key, vertices + transformed(read_key(key) - basis, turns))
        key.value = 0
    if mesh.shape_keys:  # Their animation would pull the mesh off the target again.
        mesh.shape_keys.animation_data_clear()
    if np.linalg.det(turns[0]) < 0:  # A mirror image would be inside out.
        mesh.flip_normals()
    mesh.update()
    return mesh


def _add_parent(name: str, children: list[Object], size: float) -> Object:
    empty = bpy.data.objects.new(name, None)
    empty.empty_display_size = AXES_SIZE * size  # It takes the target's scale, which may be 100.
    children[0].users_collection[0].objects.link(empty)
    for child in children:
        child.parent = empty
    return empty
