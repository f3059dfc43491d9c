"""Whether the target is worn on the source, or lies in it, as the two stand.

Lengths are in units of the source's size, about 1.35 m for a person.
"""

from enum import IntEnum

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, bell, dot, length, normalized
from ..fitting.shape_pair import ShapePair
from ..geometry.closest import SurfaceLocator
from ..geometry.triangles import border_edges, interpolate, vertex_normals
from ..shape.preparation import PreparedShape
from .doubts import TRUSTED, Verdict
from .overlap import TIGHT, UNDER_CLOTH, lies_on, pins_in_place, surface_gaps

NEAR = 0.05  # Some of most garments is this close to the skin, and all of a snug one.
RESTING_SHARE = 0.02  # The waistband of a wide skirt.
FARTHEST = 0.8  # The end of a train.
SMALL_SIZES = 0.002, 0.2  # From a stud to a set of teeth.
# Of what is near, this share may lie this deep: skin shows here and there, but two bodies cross.
SUNKEN_SHARE, SUNKEN = 0.15, -0.008
LIFTED = 0.002  # Less is the skin itself.
PARALLEL = 0.7
WRAPPING_SHARE = 0.25  # Faces away from the skin where near it. The near side of a bystander won't.
LOOSE_SHARE, SNUG_SHARE, FOLLOWING_SHARE = 0.45, 0.75, 0.9  # Of the target, parallel to the skin.
LINING_SHARE = 0.25  # Cloth has open hems, or else this much of it faces the skin.
PART_OF_BODY = 0.8  # A body with its arms elsewhere covers more of the source.
WHOLE_BODY = 0.95  # What covers more of the source is another body.
APART = "The meshes do not touch. Move the target into place, or use the Automatic method."


class Worn(IntEnum):
    NO = 0
    LIKELY = 1  # A trusted map between two bodies would explain it better.
    SURELY = 2


def find_worn(pair: ShapePair) -> Worn:
    """As `how_worn`, unless landmarks say otherwise, or the target is the source's own surface."""
    worn = how_worn(pair.source, pair.target)
    if worn == Worn.NO or not pins_in_place(pair.source, pair.target, pair.pins, UNDER_CLOTH):
        return Worn.NO
    is_skin = any(lies_on(gaps, TIGHT) for gaps in surface_gaps(pair.source, pair.target))
    return Worn.NO if is_skin and worn == Worn.LIKELY else worn


def how_worn(source: PreparedShape, target: PreparedShape) -> Worn:
    patches, skin = target.descriptors.coarse, source.surface
    ratio = target.clean.size / source.clean.size
    placed = target.surface.vertices * (target.clean.size / target.surface.scale)
    cloth = source.clean.to_clean(placed + target.clean.center)
    vertices, points = skin.vertices / skin.scale, cloth[patches.centers]
    outside = length(points - points.clip(vertices.min(axis=0), vertices.max(axis=0)))
    if ratio < SMALL_SIZES[0] or outside.min() > NEAR or outside.max() > FARTHEST:
        return Worn.NO  # The usual case needs no search.

    triangle, weights = SurfaceLocator(vertices, skin.faces).closest(points, quick=True)
    corners = skin.faces[triangle]
    normals = normalized(interpolate(vertex_normals(vertices, skin.faces), corners, weights))
    offsets = points - interpolate(vertices, corners, weights)
    gaps, heights = length(offsets), dot(offsets, normals)
    if ratio < SMALL_SIZES[1] and gaps.max() < NEAR:
        return Worn.LIKELY

    areas, is_near = patches.areas, gaps < NEAR
    cosines = dot(normals, vertex_normals(cloth, target.surface.faces)[patches.centers])
    near, parallel = areas @ is_near, areas @ (np.abs(cosines) > PARALLEL)
    is_outward = cosines > PARALLEL
    rests = near > RESTING_SHARE and areas @ (is_near & is_outward) > WRAPPING_SHARE * near
    is_around = (
        (rests or areas @ is_outward > FOLLOWING_SHARE)  # A wide sleeve or a hoop touches nowhere.
        and parallel > LOOSE_SHARE
        and areas @ (heights < SUNKEN) <= SUNKEN_SHARE * near
        and np.median(heights) > LIFTED
    )
    covered = _covered_share(source, cloth, gaps) if is_around else 1
    if covered > WHOLE_BODY:
        return Worn.NO
    is_snug = is_near.all() and parallel > SNUG_SHARE
    if is_snug or (covered < PART_OF_BODY and parallel > FOLLOWING_SHARE):
        return Worn.SURELY
    is_lined = areas @ (cosines < -PARALLEL) > LINING_SHARE
    is_cloth = is_lined or len(border_edges(target.clean.faces)) > 0
    return Worn.LIKELY if is_cloth and covered < PART_OF_BODY else Worn.NO


def _covered_share(source: PreparedShape, cloth: Floats, gaps: Floats) -> float:
    """Of the source's area, with cloth over it at no more than about the usual distance."""
    patches = source.descriptors.coarse
    distances = KDTree(cloth).query(patches.points / source.surface.scale)[0]
    return float(patches.areas @ (distances < np.median(gaps) + NEAR))


def judge_worn(is_anchored: Bools, distances: Floats) -> Verdict:
    """For each input vertex: whether it follows the skin, and how far that is."""
    confidence = float(bell(float(np.quantile(distances, RESTING_SHARE)), 2 * NEAR))
    return Verdict(confidence, is_anchored * 1.0, [] if confidence >= TRUSTED else [APART])
