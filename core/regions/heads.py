"""Two heads: lids to lids, lips to lips, and each loose part to its own kind."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..anatomy.head import FACE, FACE_RADIUS, Head
from ..anatomy.roles import EYEBALLS, IN_THE_MOUTH, Role
from ..arrays import Floats, Ints, bell, length
from ..geometry.closest import SurfaceLocator
from ..geometry.triangles import heaviest_corner, interpolate, positions_in, without_unused
from .kernel_icp import LANDMARK_WEIGHT, Anchors, Registration, register
from .region import Region

# In head coordinates.
MARK_WEIGHTS = np.array([0.15, 0.15])  # Of the side and of the depth inside an opening.
SKULL_IMPORTANCE = 0.08
PROFILE_WEIGHT = 0.1
OVERRULED = 0.08
RIDER_REACH = 0.12


class HeadMap(NamedTuple):
    """For some vertices of the target's mesh, a point on a face of the source's."""

    vertices: Ints  # (v,)
    face: Ints  # (v,)
    weights: Floats  # (v, 3)
    gaps: Floats  # (v,) from there to where the fit had put it
    registration: Registration


class Guides(NamedTuple):
    """Where landmarks, or the body's map, put some of the target's skin."""

    vertices: Ints  # (k,) of its front view
    goals: Floats  # (k, 3) in the source's head coordinates
    weights: Floats  # (k,) as for `Anchors`


def map_heads(source: Head, target: Head, guides: Guides | None = None) -> HeadMap:
    guides = guides or Guides(np.empty(0, np.int64), np.empty((0, 3)), np.empty(0))
    shared = [name for name in target.openings if name in source.openings]
    fixed, moving = (_region(head, shared) for head in (source, target))
    fit = register(fixed, moving, _anchors(source, target, shared, moving, guides))
    count = len(target.points)
    face, weights, gaps = np.full(count, -1), np.zeros((count, 3)), np.zeros(count)

    skin = target.site.vertices
    found, shares = fixed.closest(fit.points, fit.normals, moving.marks)
    face[skin], weights[skin] = source.site.faces[found], shares
    gaps[skin] = length(interpolate(fixed.points, fixed.faces[found], shares) - fit.points)
    for role in Role.RIDER, *EYEBALLS, *IN_THE_MOUTH:
        if len(own := np.flatnonzero(target.roles == role)):
            roots = _roots(target, role, own)  # For whatever has no counterpart.
            face[own], weights[own] = face[roots], weights[roots]
            points, marks = target.points[own], moving.marks[positions_in(skin, count)[roots]]
            points = fit.warp(points, marks) if role == Role.RIDER else points @ fit.warp.matrix
            rows, found, shares = _on_own_kind(source, role, points, target.mesh.piece[own])
            face[own[rows]], weights[own[rows]] = found, shares
    placed = np.flatnonzero(face >= 0)
    return HeadMap(placed, face[placed], weights[placed], gaps[placed], fit)


def _on_own_kind(
    source: Head, role: Role, points: Floats, piece: Ints
) -> tuple[Ints, Ints, Floats]:
    """Those of the `points` (k, 3) that have a counterpart, with their faces and weights."""
    if role == Role.TONGUE and not (source.roles == role).any():
        role = Role.LOWER_TEETH
    offered = np.flatnonzero(source.roles[source.mesh.faces[:, 0]] == role)
    if len(offered) == 0:
        return offered, offered, np.empty((0, 3))
    used, faces = without_unused(source.mesh.faces[offered], len(source.points))
    theirs, rows = source.points[used], np.arange(len(points))
    points = points if role == Role.RIDER else _boxed(points, theirs, role)
    found, shares = SurfaceLocator(theirs, faces).closest(points)
    if role == Role.RIDER:  # A beard is no counterpart for a brow.
        misses = length(interpolate(theirs, faces[found], shares) - points)
        rows = np.flatnonzero((np.bincount(piece, misses - RIDER_REACH) < 0)[piece])
    return rows, offered[found[rows]], shares[rows]


def _region(head: Head, openings: list[str]) -> Region:
    view = head.site.view
    marks = sum((head.marks[name] for name in openings), np.zeros((len(view.points), 2)))
    importance = bell(length(view.points - FACE), FACE_RADIUS) + SKULL_IMPORTANCE
    importance *= head.inside < 0.2  # Sockets differ too much to pull.
    return Region(view.points, view.faces, marks * MARK_WEIGHTS, importance)


def _anchors(
    source: Head, target: Head, openings: list[str], moving: Region, guides: Guides
) -> Anchors:
    table, theirs = np.hstack([moving.points, moving.marks]), source.site.view.points
    rows = [(table[guides.vertices], guides.goals, guides.weights + 1e-6)]
    marked = guides.vertices[guides.weights >= LANDMARK_WEIGHT]
    rows.append((target.profile.of(table), source.profile.of(theirs), np.full(2, PROFILE_WEIGHT)))
    for name in openings:
        own, other = target.openings[name].rims(table), source.openings[name].rims(theirs)
        for rim, goal in zip(own, other, strict=True):
            # A landmark overrules the rim beside it, which may have been traced along a crease.
            gaps = cdist(rim[:, :3], table[marked, :3]).min(axis=1, initial=1)
            rows.append((rim, goal, 1.001 - bell(gaps, OVERRULED)))
    points, found, weights = map(np.concatenate, zip(*rows, strict=True))
    return Anchors(points[:, :3], points[:, 3:], found, weights)


def _roots(head: Head, role: Role, vertices: Ints) -> Ints:
    """Vertices of the skin. An eye stays with the bridge of the nose, and each row with its jaw."""
    if role == Role.RIDER:
        return head.roots[vertices]
    chin = head.site.vertices[heaviest_corner(*head.profile)[1]]
    return np.full(len(vertices), chin if role in (Role.LOWER_TEETH, Role.TONGUE) else head.bridge)


def _boxed(points: Floats, others: Floats, role: Role) -> Floats:
    """The `points` at the size of the `others`, and with their fronts together.

    Only fronts can be compared: an eye may be half a ball, and a jaw may go on as a throat.
    """

    def front(each: Floats) -> tuple[Floats, float]:
        width = float(np.ptp(each[:, 0])) + 1e-9
        near = each[each[:, 2] > each[:, 2].max() - width / (2 if role in EYEBALLS else 4)]
        middle = (near.min(axis=0) + near.max(axis=0)) / 2
        return np.append(middle[:2], each[:, 2].max()), width

    (start, width), (goal, other_width) = front(points), front(others)
    return goal + (points - start) * other_width / width
