"""Laying the source's topology on the target's surface, by inverting the map."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, length
from ..errors import MeshError
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import nearest_rotation, transformed
from ..geometry.triangles import interpolate, used_vertices, vertex_normals
from ..mesh import Mesh
from .carrier import Carrier
from .completing import completed
from .frames import local_similarities
from .projecting import Projector
from .riding_parts import RidingParts, ridden
from .untangling import untangled
from .wrapping import Wrap, Wrapper

# As shares of the mesh's size.
NORMAL_REACH = 0.01  # The length of a normal beside the coordinates.
FARTHEST_MISS = 0.02  # On a partial target, a vertex that the map misses by more has no place.
REACHED = 0.003  # One that it misses by less, beside what a coarse target explains, is laid there.

MOSTLY = 0.9


class FitOptions(NamedTuple):
    """`left_out` (n_s,) is 1 where the source only follows. `pins` are vertices, and places."""

    stiffness: float = 1.0
    left_out: Floats | None = None
    pins: tuple[Ints, Floats] | None = None


def fit_source(
    carrier: Carrier,
    finer: Mesh | None = None,
    has_counterpart: Bools | None = None,
    options: FitOptions | None = None,
) -> Floats:
    """(n_s, 3) the source's vertices on the target's surface.

    Those past its borders, or without `has_counterpart` (n_s,), keep their shape and complete it.
    What lies inside follows, and stays inside. Loose parts that the target lacks ride along.
    If the target is only the cage of a `finer` surface, the vertices end on that.
    """
    source, target = carrier.source, Projector(carrier.target)
    stiffness, left_out, pins = options or FitOptions()
    pulls = np.ones(len(source.vertices)) if left_out is None else 1 - left_out
    if carrier.is_copy and finer is None and (pulls == 1).all():
        return carrier.target.vertices
    start, is_shared = _inverted(carrier, target, has_counterpart)
    is_hidden = Projector(source).is_hidden
    is_reached = start.is_laid & (pulls > 0)
    if (is_reached & is_hidden).any():  # A socket is not laid on a closed face.
        is_reached &= ~is_hidden | target.is_face_hidden[start.triangle]
    if not is_reached.any():
        raise MeshError("No part of it is left to lay on the target.")
    parts = RidingParts(
        source, target, start._replace(points=start.points.copy(), is_laid=is_reached), is_hidden
    )
    is_laid, loose = is_reached & parts.is_skin, np.flatnonzero(~parts.is_skin)
    is_pinned = _hit_vertices(carrier, is_laid)
    if pins:
        is_pinned[rows := source.welded[pins[0]]], start.points[rows] = True, pins[1]
    start.points[loose], start.similarities[loose] = ridden(source, *start[:2], loose, is_laid)

    pulls *= parts.is_skin & is_shared
    wrapper = Wrapper(source, target, pulls, is_pinned & (pulls == 1), stiffness)
    start = wrapper.wrapped(start._replace(is_laid=is_laid), ~parts.is_skin)
    fitted, similarities, _, is_laid = untangled(wrapper, start)
    if finer is not None:
        triangle, barycentric = SurfaceLocator(finer.vertices, finer.faces).closest(fitted[is_laid])
        fitted[is_laid] = interpolate(finer.vertices, finer.faces[triangle], barycentric)
    is_own = parts.is_skin & (source.welded == np.arange(len(pulls)))
    parts.keep_inside(fitted, ~is_laid & (pulls == 1) & is_own)
    fitted, similarities = completed(source, fitted, similarities, is_own & is_shared)
    return parts.placed(fitted, similarities, is_own)[source.welded]


def moved_rigidly_onto(points: Floats, goal: Floats) -> Floats:
    """The (n, 3) points, turned and shifted as a whole to lie nearest to their (n, 3) goals."""
    centered, center = points - points.mean(axis=0), goal.mean(axis=0)
    return centered @ nearest_rotation(centered.T @ (goal - center)) + center


def preimages(carrier: Carrier) -> tuple[Ints, Floats]:
    """For each source vertex, the point of the target that the map takes closest to it."""
    source, target = carrier.source, carrier.target
    normals = vertex_normals(source.vertices, source.locator.faces)[source.welded]
    normals *= NORMAL_REACH * source.size
    image_normals = interpolate(normals, carrier.corners, carrier.barycentric)
    image = SurfaceLocator(carrier.points, target.locator.faces, image_normals)
    return image.closest(source.vertices, normals)


def _inverted(
    carrier: Carrier, target: Projector, has_counterpart: Bools | None
) -> tuple[Wrap, Bools]:
    """Where the map puts the source, and (n,) which vertices are within the target's borders."""
    source, vertices = carrier.source, carrier.target.vertices
    triangle, barycentric = preimages(carrier)
    corners = carrier.target.triangles[triangle]
    similarities = local_similarities(carrier.points, vertices, carrier.target)
    similarities = interpolate(similarities, corners, barycentric)
    # Where the map falls short of a vertex, as at a fingertip, carry the rest of the way over.
    missed = source.vertices - interpolate(carrier.points, corners, barycentric)
    free = interpolate(vertices, corners, barycentric) + transformed(missed, similarities)
    is_shared = ~target.are_past_border(free, triangle)
    if has_counterpart is None:  # The two end alike, so the source's border goes on the target's.
        is_shared |= Projector(source).is_border
    else:
        is_shared &= has_counterpart & (length(missed) < FARTHEST_MISS * source.size)
    sides = length(vertices[corners] - vertices[corners[:, [1, 2, 0]]]).max(axis=1)
    sagging = sides / length(similarities[:, 0]).clip(1e-300) / 4
    is_reached = is_shared & (length(missed) < REACHED * source.size + sagging)
    is_reached &= source.welded == np.arange(len(free))
    return Wrap(free, similarities, triangle, is_reached), is_shared


def _hit_vertices(carrier: Carrier, is_laid: Bools) -> Bools:
    """(n,) If the target has most of the source's very vertices, those need no evening out."""
    hit = carrier.source.welded[carrier.corners[carrier.barycentric > 1 - 1e-6]]
    is_hit = used_vertices(hit, len(is_laid)) & is_laid
    return is_hit & (is_hit.sum() > MOSTLY * is_laid.sum())
