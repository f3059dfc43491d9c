"""Fit Source to Target: the source's topology in the target's shape, as an object or a key."""

from dataclasses import dataclass, replace

import bpy
import numpy as np
from bpy.types import Collection, Object, ShapeKey

from ...core.arrays import Floats
from ...core.geometry.rotations import transformed
from ...core.transfer.frames import local_similarities
from ...core.transfer.inverse_map import fit_source, moved_rigidly_onto
from ...core.transfer.polygons import PolygonMesh
from ..scene.color_layers import remove_colors
from ..scene.evaluated_shape import read_mesh, read_surface
from ..scene.mesh_arrays import to_world
from ..scene.stored_match import load_match
from ..solver.modifier_map import ModifierMap, size_of
from ..transfer.kinds.materials import slot_materials
from ..transfer.kinds.shape_keys import add_key
from ..transfer.rest_geometry import make_carrier, read_key, read_polygons, write_key
from ..user_error import UserError

AT_REST = 1e-3  # As a share of the object's size.


@dataclass(frozen=True)
class Fit:
    """The source's `basis` in its own space, and its (n, 3) fitted `vertices` in the world.

    `place` is the object at which the result stands.
    """

    source: Object
    target: Object
    place: Object
    basis: PolygonMesh
    vertices: Floats


def fit(target: Object, in_place: bool = False) -> Fit:
    """Fit the source of the target's match to the target as it is posed now. Changes nothing."""
    source, match = load_match(target)
    modifier_map = ModifierMap(read_surface(target))
    shown = modifier_map.surface.shown
    if modifier_map.is_partly_copied(np.arange(len(shown.vertices))):
        raise UserError(
            f'Part of "{target.name}" is made by a modifier, such as Mirror. '
            "Apply it and match again"
        )
    carrier = make_carrier(
        source, read_polygons(target, modifier_map.to_own(shown.vertices)), match
    )
    vertices = fit_source(carrier, modifier_map.surface.modified)
    if in_place:
        vertices = moved_rigidly_onto(vertices, to_world(source, carrier.source.vertices))
    return Fit(source, target, source if in_place else target, carrier.source, vertices)


def is_posed(fitted: Fit) -> bool:
    """Whether modifiers or other keys move the source, and so would move a fitted key too."""
    rest = to_world(fitted.source, fitted.basis.vertices)
    return bool(np.abs(read_mesh(fitted.source).vertices - rest).max() > AT_REST * size_of(rest))


def add_fitted_key(fitted: Fit) -> ShapeKey:
    """Add a key named after the target. Blender numbers it if the name is taken."""
    source = fitted.source
    if source.data.shape_keys is None:
        add_key(source, "Basis")
    key = add_key(source, fitted.target.name)
    write_key(key, _to_local(source, fitted.vertices))
    source.data.update()
    return key


def add_fitted_object(fitted: Fit, collection: Collection) -> Object:
    """Add a copy of the source's mesh, with its groups, UVs, materials and keys, and no rig."""
    name = f"{fitted.target.name} Fitted"
    vertices = _to_local(fitted.place, fitted.vertices)
    similarities = local_similarities(
        fitted.basis.vertices, replace(fitted.basis, vertices=vertices)
    )

    mesh = fitted.source.data.copy()
    mesh.name = name
    remove_colors(mesh)
    for slot, material in enumerate(slot_materials(fitted.source)):
        mesh.materials[slot] = material
    mesh.attributes["position"].data.foreach_set("vector", vertices.astype(np.float32).ravel())
    for key in mesh.shape_keys.key_blocks if mesh.shape_keys else ():
        write_key(key, vertices + transformed(read_key(key) - fitted.basis.vertices, similarities))
        key.value = 0
    if mesh.shape_keys:  # Their animation would pull the mesh off the target again.
        mesh.shape_keys.animation_data_clear()
    if np.linalg.det(similarities[0]) < 0:  # A mirror image would be inside out.
        mesh.flip_normals()
    mesh.update()

    obj = bpy.data.objects.new(name, mesh)
    obj.matrix_world = fitted.place.matrix_world
    collection.objects.link(obj)
    return obj


def _to_local(obj: Object, points: Floats) -> Floats:
    matrix = np.array(obj.matrix_world.inverted_safe())
    return points @ matrix[:3, :3].T + matrix[:3, 3]
