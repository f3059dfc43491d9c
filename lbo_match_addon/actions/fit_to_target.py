"""Fit Source to Target: the source's topology in the target's shape, as an object or a key."""

from dataclasses import dataclass, replace

import bpy
import numpy as np
from bpy.types import Collection, Mesh, Object, ShapeKey

from ...core.arrays import Floats
from ...core.geometry.rotations import transformed
from ...core.transfer.frames import local_similarities
from ...core.transfer.inverse_map import fit_source, moved_rigidly_onto
from ...core.transfer.polygons import PolygonMesh
from ..scene.character import Character
from ..scene.color_layers import remove_colors
from ..scene.evaluated_shape import read_character
from ..scene.mesh_arrays import to_world
from ..scene.stored_match import load_match
from ..solver.joined_surface import JoinedModifierMap
from ..solver.modifier_map import size_of
from ..transfer.kinds.materials import slot_materials
from ..transfer.kinds.shape_keys import add_key
from ..transfer.rest_geometry import make_carrier, read_basis, read_key, read_polygons, write_key
from ..user_error import UserError

# As shares of the character's size.
AT_REST = 1e-3
AXES_SIZE = 0.1


@dataclass(frozen=True)
class Fit:
    """The source's `basis` in its frame's space, and its (n, 3) fitted `vertices` in the world.

    `place` is the object at which the result stands.
    """

    source: Character
    target: Character
    place: Object
    basis: PolygonMesh
    vertices: Floats


def fit(root: Object, in_place: bool = False) -> Fit:
    """Fit the source of a target's match to the target as it is posed now. Changes nothing."""
    source, target, match = load_match(root)
    modifier_map = JoinedModifierMap(read_character(target))
    shown = modifier_map.surface.shown()
    if modifier_map.is_partly_copied(np.arange(len(shown.vertices))):
        raise UserError(
            f'Part of "{target.name}" is made by a modifier, such as Mirror. '
            "Apply it and match again"
        )
    carrier = make_carrier(
        source, read_polygons(target, modifier_map.to_own(shown.vertices)), match
    )
    vertices = fit_source(carrier, None if modifier_map.is_identity else shown)
    if in_place:
        vertices = moved_rigidly_onto(vertices, to_world(source.frame, carrier.source.vertices))
    return Fit(source, target, source.frame if in_place else root, carrier.source, vertices)


def is_posed(fitted: Fit) -> bool:
    """Whether modifiers or other keys move the source, and so would move a fitted key too."""
    rest = to_world(fitted.source.frame, fitted.basis.vertices)
    posed = read_character(fitted.source).own().vertices
    return bool(np.abs(posed - rest).max() > AT_REST * size_of(rest))


def add_fitted_keys(fitted: Fit) -> list[ShapeKey]:
    """Add a key named after the target to each mesh. Blender numbers it if the name is taken."""
    keys = []
    for member, vertices in fitted.source.split(fitted.vertices):
        if member.data.shape_keys is None:
            add_key(member, "Basis")
        keys.append(add_key(member, fitted.target.name))
        write_key(keys[-1], _to_local(member, vertices))
        member.data.update()
    return keys


def add_fitted_object(fitted: Fit, collection: Collection) -> Object:
    """Add a copy of the source's mesh, or an empty with a copy of each of its meshes."""
    source, name = fitted.source, f"{fitted.target.name} Fitted"
    vertices = _to_local(fitted.place, fitted.vertices)
    similarities = local_similarities(
        fitted.basis.vertices, replace(fitted.basis, vertices=vertices)
    )
    copies = []
    for member, span in source.spans().items():
        turns = source.to_frame(member)[:3, :3] @ similarities[span]
        mesh = _fitted_mesh(member, vertices[span], turns)
        mesh.name = own_name = name if source.is_one_mesh else f"{name} {member.name}"
        copies.append(bpy.data.objects.new(own_name, mesh))
        collection.objects.link(copies[-1])

    root = copies[0] if source.is_one_mesh else _add_parent(name, copies, size_of(vertices))
    root.matrix_world = fitted.place.matrix_world
    return root


def _fitted_mesh(obj: Object, vertices: Floats, turns: Floats) -> Mesh:
    """A copy with the groups, UVs, materials and keys, whose offsets the (n, 3, 3) `turns` move."""
    mesh, basis = obj.data.copy(), read_basis(obj)
    remove_colors(mesh)
    for slot, material in enumerate(slot_materials(obj)):
        mesh.materials[slot] = material
    mesh.attributes["position"].data.foreach_set("vector", vertices.astype(np.float32).ravel())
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


def _to_local(obj: Object, points: Floats) -> Floats:
    matrix = np.array(obj.matrix_world.inverted_safe())
    return points @ matrix[:3, :3].T + matrix[:3, 3]
