"""A body as its modifiers show it, with the data of its own vertices."""

from collections.abc import Collection

import numpy as np
from bpy.types import Object

from ...core.arrays import Bools
from ...core.geometry.triangles import without_unused
from ...core.transfer.carrier import Carrier
from ...core.transfer.polygons import from_triangles
from ...core.transfer.unfolding import UnfoldingCarrier
from ..scene.character import Character
from ..scene.evaluated_shape import read_character
from ..solver.joined_surface import JoinedModifierMap
from .mirror_planes import unfolded
from .rest_geometry import read_rest


def onto_shown_skin(
    character: Character, without: Collection[Object] = (), only: Bools | None = None
) -> Carrier:
    """Its target is posed and wound outward, and has mirrored halves but no helper shells.

    It leaves out the meshes `without`, and all but the own vertices that `only` marks.
    """
    modifier_map = JoinedModifierMap(read_character(character))
    shown = modifier_map.surface.outward()
    members = modifier_map.member_of_shown(np.arange(len(shown.vertices)))
    is_kept = np.array([member not in without for member in character.members])
    is_kept = is_kept[members] if only is None else is_kept[members] & modifier_map.to_shown(only)
    faces = np.flatnonzero(is_kept[shown.faces].all(axis=1))
    used, triangles = without_unused(shown.faces[faces], len(members))
    skin = from_triangles(shown.vertices[used], triangles)
    triangle, barycentric = modifier_map.locate(modifier_map.shown_chart()[used], members[used])
    place = triangle, modifier_map.surface.own().faces[triangle], barycentric

    rest = read_rest(character)
    if (whole := unfolded(character, rest)) is None:
        return Carrier(rest, skin, *place)
    face_at = np.empty(len(used), np.int64)
    face_at[triangles] = faces[:, None]
    return UnfoldingCarrier(whole, modifier_map.mirror_sides()[face_at], skin, *place)
