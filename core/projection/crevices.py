"""Setting right the points that crossed a narrow gap, as from one lip or eyelid to the other.

The whole body's fit is a few millimeters off, and its working surface has no such gaps. A point
that crossed one faces the wrong way. Around such points the real surfaces are fitted again.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, dot, length, normalized
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import transformed
from ..geometry.triangles import interpolate, vertex_normals
from ..parallel import in_parallel
from ..shape.layers import BASE
from ..shape.preparation import PreparedShape
from .detail_transfer import Carried
from .local_icp import REGION_RADIUS, SAMPLES, LocalICP

CROSSED = -0.2  # The cosine between a vertex's normal and that where it landed.
FEWEST_CROSSED, MOST_REGIONS = 3, 12  # A face has six, and the ears take as many.


class _Refit(NamedTuple):
    region: LocalICP
    rows: Ints  # The target's vertices in it,
    distances: Floats  # how far they are from its center,
    goals: Floats  # and where they belong.


def register_crevices(
    source: PreparedShape, target: PreparedShape, carried: Carried, face: Ints, weights: Floats
) -> None:
    """Correct, in place, the clean `face` (m,) and `weights` (m, 3) of the target's vertices."""
    skin, own = source.clean, target.clean
    skin_normals = _normals(source)
    turned = normalized(transformed(_normals(target), carried.frames))
    is_skin = (source.layers.kinds == BASE)[skin.face_piece]
    is_bare = (target.layers.kinds[own.piece] == BASE) & (own.piece >= 0) & is_skin[face]
    facing = dot(interpolate(skin_normals, skin.faces[face], weights), turned)
    centers = _region_centers(own.vertices[is_bare & (facing < CROSSED)])
    if len(centers) == 0:
        return
    locator = SurfaceLocator(skin.vertices, skin.faces)
    locator.ready_to_walk()
    middles = locator.centers

    def refit(center: Floats) -> _Refit | None:
        rows = _within(own.vertices, center, REGION_RADIUS)
        rows = rows[is_bare[rows]]
        landed = interpolate(skin.vertices, skin.faces[face[rows]], weights[rows])
        # A hand may rest on the cheek here, and be far from it on the source.
        middle = landed[length(own.vertices[rows] - center).argmin()]
        is_near = length(landed - middle) < 2 * REGION_RADIUS
        rows, landed = rows[is_near], landed[is_near]
        faces = _within(middles, landed.mean(axis=0), 2 * REGION_RADIUS)
        if len(faces := faces[is_skin[faces]]) == 0:
            return None
        region, offsets = LocalICP(locator, skin_normals, faces), own.vertices[rows] - center
        if (moved := region.fitted(offsets, landed, turned[rows])) is None:
            return None
        # Toward the rim the old places take over, so that no step remains.
        share = np.clip(3 * (1 - length(offsets) / REGION_RADIUS), 0, 1)[:, None]
        return _Refit(region, rows, length(offsets), landed + share * (moved - landed))

    def settle(index: int, each: _Refit) -> None:
        is_own = owner[each.rows] == index
        rows = each.rows[is_own]
        face[rows], weights[rows] = each.region.closest(each.goals[is_own], turned[rows])

    refits = list(filter(None, in_parallel([partial(refit, center) for center in centers])))
    owner = _nearest_refits(refits, len(face))
    in_parallel([partial(settle, index, each) for index, each in enumerate(refits)])


def _normals(shape: PreparedShape) -> Floats:
    return vertex_normals(shape.clean.vertices, shape.clean.faces).astype(np.float32)


def _within(points: Floats, center: Floats, radius: float) -> Ints:
    slab = np.flatnonzero(np.abs(points[:, 0] - float(center[0])) < radius)
    return slab[length(points.take(slab, axis=0) - center) < radius]


def _nearest_refits(refits: list[_Refit], count: int) -> Ints:
    """(count,) for each vertex in any of them, the one whose center is nearest."""
    owner, nearest = np.full(count, -1), np.full(count, np.inf)
    for index, each in enumerate(refits):
        is_nearer = each.distances < nearest[each.rows]
        rows = each.rows[is_nearer]
        owner[rows], nearest[rows] = index, each.distances[is_nearer]
    return owner


def _region_centers(crossed: Floats) -> list[Floats]:
    """The middles of the densest groups of these points."""
    crossed, centers = crossed[:: 1 + len(crossed) // SAMPLES], list[Floats]()
    while len(crossed) >= FEWEST_CROSSED and len(centers) < MOST_REGIONS:
        is_near = length(crossed[:, None] - crossed) < REGION_RADIUS / 2
        group = is_near[is_near.sum(axis=1).argmax()]
        if group.sum() < FEWEST_CROSSED:
            break
        centers.append(crossed[group].mean(axis=0))
        crossed = crossed[~group]
    return centers
