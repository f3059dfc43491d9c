"""An object's evaluated shape (pose, shape keys, modifiers) in world space."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import bpy
from bpy.types import Object

from ...core import Mesh
from ...core.arrays import Bools
from ..solver.joined_surface import JoinedSurface
from ..solver.object_surface import Surface
from .character import Character
from .data_blocks import local_copy
from .masking import is_among, mask_modifiers, without_helpers
from .mesh_arrays import (
    DEFORMING_MODIFIERS,
    read_positions,
    read_triangles,
    to_world,
    topology_fingerprint,
)
from .mirroring import mirrors

# These wrap a surface in a second skin, which hides the shape that is to be matched.
THICKENING_MODIFIERS = frozenset({"SOLIDIFY", "WIREFRAME"})


def read_mesh(obj: Object) -> Mesh:
    """The object's own vertices, posed and in world space, and its own triangles."""
    return read_surface(obj).own


def read_character(character: Character) -> JoinedSurface:
    return JoinedSurface(character.name, [read_surface(member) for member in character.members])


def read_surface(obj: Object) -> Surface:
    evaluated = _evaluate(obj)
    # Blender does not keep a hidden object's evaluated state up to date.
    if obj.visible_get() and _has_own_topology(evaluated, obj):
        return Surface(obj.name, _world_mesh(evaluated), evaluated.matrix_world.is_negative)
    with _stand_in(obj) as stand_in:
        surface = _read_in_two_passes(stand_in, obj)
    return without_helpers(surface, _is_unmasked(obj)) if mask_modifiers(obj) else surface


def _is_unmasked(obj: Object) -> Bools:
    """For each own vertex: the Mask modifiers leave it."""
    with _stand_in(obj) as stand_in:
        for modifier in stand_in.modifiers:
            modifier.show_viewport &= modifier.type == "MASK"
        left = read_positions(_evaluate(stand_in).data, "rest_position")
    return is_among(read_positions(obj.data), left)


def _read_in_two_passes(stand_in: Object, obj: Object) -> Surface:
    """Evaluate once for the shape that is shown, and once for the own vertices in their pose."""
    for modifier in stand_in.modifiers:
        modifier.show_viewport &= modifier.type not in {*THICKENING_MODIFIERS, "MASK"}
    evaluated = _evaluate(stand_in)
    surface = Surface(obj.name, _world_mesh(evaluated), evaluated.matrix_world.is_negative)
    if _has_own_topology(evaluated, obj):
        return surface

    planes = tuple(mirror.plane() for mirror in mirrors(obj))
    surface = replace(surface, modified=surface.own, mirrors=planes)
    if "rest_position" in evaluated.data.attributes:
        surface = replace(
            surface,
            own_rest=to_world(evaluated, read_positions(obj.data)),
            modified_rest=to_world(evaluated, read_positions(evaluated.data, "rest_position")),
        )
    for modifier in stand_in.modifiers:
        modifier.show_viewport &= modifier.type in DEFORMING_MODIFIERS
    return replace(surface, own=_world_mesh(_evaluate(stand_in)))


@contextmanager
def _stand_in(obj: Object) -> Iterator[Object]:
    """A short-lived copy that is evaluated even if `obj` is hidden, and is ours to change."""
    copy = local_copy(obj)
    try:
        copy.hide_viewport = False
        copy.add_rest_position_attribute = True
        bpy.context.scene.collection.objects.link(copy)
        yield copy
    finally:
        bpy.data.objects.remove(copy)


def _evaluate(obj: Object) -> Object:
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get())


def _has_own_topology(evaluated: Object, obj: Object) -> bool:
    return topology_fingerprint(evaluated.data) == topology_fingerprint(obj.data)


def _world_mesh(evaluated: Object) -> Mesh:
    mesh = evaluated.data
    return Mesh(to_world(evaluated, read_positions(mesh)), read_triangles(mesh))
