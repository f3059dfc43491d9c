"""Whether the target is worn on the source, or lies in it, as the two stand.

Lengths are in units of the source's size, about 1.35 m for a person.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, bell, dot, length, normalized
from ..findings import Code, Finding
from ..geometry.closest import SurfaceLocator
from ..geometry.triangles import border_edges, interpolate, vertex_normals
from ..registration.shape_pair import ShapePair
from ..search.confidence import TRUSTED
from ..shape.preparation import PreparedShape
from .overlap import TIGHT, UNDER_CLOTH, lies_on, pins_in_place, surface_gaps
from .verdict import Verdict

NEAR = 0.05  # Some of most garments is this close to the skin, and all of a snug one.
RESTING_SHARE = 0.02  # The waistband of a wide skirt.
FARTHEST = 0.8  # The end of a train.
SMALL_SIZES = 0.002, 0.2  # From a stud to a set of teeth.
TRIMMING_SIZE = 0.04  # Brows and lashes are so plain that a search finds a place for them anywhere.
# Of what is near, this share may lie this deep: skin shows here and there, but two bodies cross.
SUNKEN_SHARE, SUNKEN = 0.15, -0.008
LIFTED = 0.002  # Less is the skin itself.
PARALLEL = 0.7
WRAPPING_SHARE = 0.25  # Faces away from the skin where near it. The near side of a bystander won't.
LOOSE_SHARE, SNUG_SHARE, FOLLOWING_SHARE = 0.45, 0.75, 0.9  # Of the target, parallel to the skin.
LINING_SHARE = 0.25  # Cloth has open hems, or else this much of it faces the skin.
PART_OF_BODY = 0.8  # A body with its arms elsewhere covers more of the source.
WHOLE_BODY = 0.95  # What covers more of the source is another body, or a suit.
CLEAR_SHARE = 0.8  # Of a suit, off the skin. Two bodies meet at their hands, feet and faces.
SUIT_SHARE = 0.95  # Of a baggy suit, parallel to the skin.
EVEN = 2.0  # A suit that is nowhere this many times its usual distance away has no limb astray.
INSIDE_SHARE = 0.95
ACCESSORY_SIZE, TOUCHING = 0.6, 0.015  # Up to a tutu or a pair of wings.
CONFIDENCE_IF_GUESSED = 0.4


class Worn(IntEnum):
    NO = 0
    PERHAPS = 1  # It only touches the body, as a hat does, but so may anything.
    LIKELY = 2  # A trusted map between two bodies would explain it better.
    SURELY = 3


class _Standing(NamedTuple):
    """How each coarse patch of the target stands to the closest skin."""

    areas: Floats  # They add up to 1.
    gaps: Floats
    heights: Floats  # Negative under the skin.
    cosines: Floats  # Between the two normals.

    def share(self, chosen: Bools) -> float:
        return float(self.areas @ chosen)


def find_worn(pair: ShapePair) -> Worn:
    """As `how_worn`, unless landmarks say otherwise, or the target is the source's own surface."""
    worn = how_worn(pair.source, pair.target)
    if worn == Worn.NO or not pins_in_place(pair.source, pair.target, pair.pins, UNDER_CLOTH):
        return Worn.NO
    is_skin = any(lies_on(gaps, TIGHT) for gaps in surface_gaps(pair.source, pair.target))
    return Worn.NO if is_skin and worn < Worn.SURELY else worn


def how_worn(source: PreparedShape, target: PreparedShape) -> Worn:
    patches, skin = target.descriptors.coarse, source.surface
    ratio = target.clean.size / source.clean.size
    cloth = source.clean.to_clean(target.as_input(target.surface.vertices))
    vertices, points = skin.vertices / skin.scale, cloth[patches.centers]
    outside = length(points - points.clip(vertices.min(axis=0), vertices.max(axis=0)))
    if ratio < SMALL_SIZES[0] or outside.min() > NEAR or outside.max() > FARTHEST:
        return Worn.NO  # The usual case needs no search.

    triangle, weights = SurfaceLocator(vertices, skin.faces).closest(points, quick=True)
    corners = skin.faces[triangle]
    normals = normalized(interpolate(vertex_normals(vertices, skin.faces), corners, weights))
    offsets = points - interpolate(vertices, corners, weights)
    cosines = dot(normals, vertex_normals(cloth, target.surface.faces)[patches.centers])
    standing = _Standing(patches.areas, length(offsets), dot(offsets, normals), cosines)
    if ratio < SMALL_SIZES[1] and standing.gaps.max() < NEAR:
        is_trimming = ratio < TRIMMING_SIZE and standing.gaps.max() < TOUCHING
        return Worn.SURELY if is_trimming else Worn.LIKELY
    if not outside.any() and standing.share(standing.heights < -LIFTED) > INSIDE_SHARE:
        return Worn.LIKELY

    near = standing.share(standing.gaps < NEAR)
    crosses = standing.share(standing.heights < SUNKEN) > SUNKEN_SHARE * near
    if crosses or np.median(standing.heights) <= LIFTED:
        return Worn.NO
    is_attached = ratio < ACCESSORY_SIZE and standing.gaps.min() < TOUCHING
    worn = _as_garment(source, target, cloth, standing) if _wraps(standing) else Worn.NO
    return max(worn, Worn.PERHAPS if is_attached else Worn.NO)


def _wraps(standing: _Standing) -> bool:
    share, is_near, is_outward = standing.share, standing.gaps < NEAR, standing.cosines > PARALLEL
    near = share(is_near)
    rests = near > RESTING_SHARE and share(is_near & is_outward) > WRAPPING_SHARE * near
    hovers = share(is_outward) > FOLLOWING_SHARE  # A wide sleeve or a hoop touches nowhere.
    return (rests or hovers) and share(np.abs(standing.cosines) > PARALLEL) > LOOSE_SHARE


def _as_garment(
    source: PreparedShape, target: PreparedShape, cloth: Floats, standing: _Standing
) -> Worn:
    """For a target that wraps the source. `cloth` is its working vertices, as they stand."""
    share, covered = standing.share, _covered_share(source, cloth, standing.gaps)
    parallel = share(np.abs(standing.cosines) > PARALLEL)
    is_lined = share(standing.cosines < -PARALLEL) > LINING_SHARE
    is_cloth = is_lined or len(border_edges(target.clean.faces)) > 0
    is_snug = standing.gaps.max() < NEAR and parallel > SNUG_SHARE
    if covered <= WHOLE_BODY and is_snug:
        return Worn.SURELY
    if covered < PART_OF_BODY:
        if parallel > FOLLOWING_SHARE:
            return Worn.SURELY
        return Worn.LIKELY if is_cloth else Worn.NO
    if share(standing.heights > LIFTED) < CLEAR_SHARE:
        return Worn.NO
    is_even = standing.gaps.max() < EVEN * np.median(standing.gaps) and parallel > SNUG_SHARE
    if not is_even and parallel < SUIT_SHARE:
        return Worn.LIKELY if parallel > FOLLOWING_SHARE else Worn.NO
    # A retopology may float a little, and a swollen copy is better mapped vertex to vertex.
    is_copy = source.mesh.faces.shape == target.mesh.faces.shape
    is_suit = (is_cloth or covered > WHOLE_BODY) and np.median(standing.heights) > TIGHT[0]
    return Worn.SURELY if is_suit and not is_copy else Worn.LIKELY


def _covered_share(source: PreparedShape, cloth: Floats, gaps: Floats) -> float:
    """Of the source's area, with cloth over it at no more than about the usual distance."""
    patches = source.descriptors.coarse
    distances = KDTree(cloth).query(patches.points / source.surface.scale)[0]
    return float(patches.areas @ (distances < np.median(gaps) + NEAR))


def judge_worn(grip: Floats, distances: Floats, is_guessed: bool) -> Verdict:
    """For each input vertex: how firmly it follows the skin, and how far that is."""
    confidence = float(bell(float(np.quantile(distances, RESTING_SHARE)), 2 * NEAR))
    if is_guessed:
        return Verdict(min(confidence, CONFIDENCE_IF_GUESSED), grip, [Finding(Code.GUESSED_WORN)])
    return Verdict(confidence, grip, [] if confidence >= TRUSTED else [Finding(Code.APART)])
