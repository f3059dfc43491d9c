"""What garments are to the source that wears them, and which bones move them."""

from collections.abc import Sequence

from bpy.types import Object
from scipy import sparse

from ...core.arrays import length
from ...core.geometry.triangles import interpolate, vertex_areas
from ..scene.character import Character
from ..scene.evaluated_shape import read_character
from ..scene.skinning import (
    by_name,
    carrying_bones,
    deform_bones,
    group_names,
    read_character_weights,
)
from .rest_geometry import read_polygons
from .shown_skin import onto_shown_skin

UNDER = 0.03  # As a share of the source's size: skin that is so near lies under a garment.
LINED = 0.25  # A garment with skin under less of it stands in for the body.


def without_skin(source: Character, garments: Sequence[Object]) -> list[Object]:
    """Those of the source's own meshes that are its surface, as a game character's clothes are."""
    own = [each for each in garments if each in source.members]
    if len(own) in (0, len(source.members)):
        return own
    return _unlined(source, own, without=own)


def without_wearer(source: Character, chosen: Sequence[Object]) -> list[Object]:
    """The source's largest mesh is no garment if it is its only one, or others are worn on it."""
    largest, *others = source.members
    garments = [each for each in chosen if each != largest]
    if largest not in chosen or not others:
        return garments
    return list(chosen) if _unlined(source, garments, without=others) == garments else garments


def garment_weights(
    garments: Sequence[Object], outfit: Character
) -> tuple[list[str], sparse.csr_array]:
    """The bones that move or carry the garments, and the weights (n, b) of their copies."""
    bones = deform_bones(outfit)
    names = [name for name in group_names(outfit) if name in bones]
    carriers = [
        carrying_bones(Character(each.parent or each, (each,))).get(each) for each in garments
    ]
    names += [name for name in dict.fromkeys(carriers) if name and name not in names]
    whole = by_name([name or "" for name in carriers], names)[outfit.member_numbers()]
    return names, sparse.csr_array(read_character_weights(outfit, names).maximum(whole))


def _unlined(source: Character, garments: list[Object], without: list[Object]) -> list[Object]:
    skin = onto_shown_skin(source, without=without).target
    reach = UNDER * read_polygons(source, read_character(source).own().vertices).size

    def lined_share(garment: Object) -> float:
        alone = Character(garment, (garment,))
        cloth = read_polygons(alone, read_character(alone).own().vertices)
        triangle, barycentric = skin.locator.closest(cloth.vertices)
        places = interpolate(skin.vertices, skin.triangles[triangle], barycentric)
        areas = vertex_areas(cloth.vertices, cloth.triangles)
        return float(areas @ (length(places - cloth.vertices) < reach) / areas.sum())

    return [each for each in garments if lined_share(each) < LINED]
