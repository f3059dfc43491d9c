"""Eyeballs and jaws under an expression: each makes one motion, about its own pivot."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..anatomy.front_view import photograph, pixels_of
from ..anatomy.head import Head
from ..anatomy.roles import EYEBALLS, Role
from ..arrays import Floats, Ints, bell, length
from ..geometry.triangles import vertex_areas
from ..small_matrices import inv, lstsq
from .lids_and_lips import CLEARANCE
from .rigid_parts import robust_similarity

PARTS = ([Role.LEFT_EYE], [Role.RIGHT_EYE], [Role.UPPER_TEETH], [Role.LOWER_TEETH, Role.TONGUE])
# A part makes just one motion if that misses by less than these shares of its own travel and of
# the key's longest.
RIGID, TRIFLE = 0.3, 0.02
# In head coordinates.
UNDER_CHIN, CHIN_RADIUS = np.array([0, 0, -0.3]), 0.35
SLIGHT = 0.05
LIP_THICKNESS = 0.25  # Teeth that are farther in front of the skin are seen through the mouth.


class _Part(NamedTuple):
    role: Role
    vertices: Ints
    is_near: Floats  # (v,) 1 in front, where it shows.
    weights: Floats  # (v,) in its motion, of which a tongue is no judge
    places: Floats | None  # (v, 3) where it would be as the source's, or None if that has none
    frame: Floats  # (3, 3) from the source to the target


class EyesAndTeeth:
    """The target's vertices map to `places` (m, 3), on the source's parts of the roles `under`."""

    def __init__(
        self, source: Head, target: Head, places: Floats, under: Ints, turn: Floats, scales: Floats
    ) -> None:
        self._target, self._places, self._parts = target, places, list[_Part]()
        for roles in PARTS:
            if len(own := np.flatnonzero(np.isin(target.roles, roles))) == 0:
                continue
            points, frame = target.points[own], turn * scales[own].mean()
            is_near = bell(
                points[:, 2].max() - points[:, 2], float(np.ptp(points[:, 0])) / 2 + 1e-9
            )
            weights = is_near * ((target.roles[own] == roles[0]) + 1e-6)
            pivot, theirs = (np.average(p, axis=0, weights=weights) for p in (points, places[own]))
            if (role := np.bincount(under[own]).argmax()) in EYEBALLS:
                pivot, theirs = (
                    _eye_center(points),
                    _eye_center(source.points[source.roles == role]),
                )
            placed = theirs + (points - pivot) @ inv(frame) if role > Role.RIDER else None
            self._parts.append(_Part(roles[0], own, is_near, weights, placed, frame))

    @cached_property
    def _before_teeth(self) -> Ints:
        """The skin of the lower lip and the chin."""
        site = self._target.site
        chin = self._target.profile.corners[1]
        return site.vertices[np.append(chin, site.mouth.lower.corners if site.mouth else chin)]

    def move(self, carried: Floats, found: Floats) -> None:
        """Set their rows of the offsets `found` (m, 3), given the source's at their places."""
        trifle = TRIFLE * length(found).max()
        for part in self._parts:
            moves = self._as_counterpart(part, carried[part.vertices], trifle)
            if part.role == Role.LOWER_TEETH:
                moves = self._by_skin(part, found) if part.places is None else moves
                moves[:, 2] -= self._protrusion(part, moves, found)
            found[part.vertices] = moves

    def _as_counterpart(self, part: _Part, carried: Floats, trifle: float) -> Floats:
        """Its one motion, and whatever the source's part does besides."""
        if part.places is None or not carried.any():
            return 0 * carried
        places = self._places[part.vertices]
        matrix, shift = robust_similarity(places, places + carried, part.weights)
        rest = places + carried - places @ matrix - shift
        missed, whole = (np.average(length(each), weights=part.is_near) for each in (rest, carried))
        rest *= missed > RIGID * whole + trifle
        return (part.places @ matrix + shift - part.places + rest) @ part.frame

    def _by_skin(self, part: _Part, found: Floats) -> Floats:
        """As the underside of the jaw goes, which the lips leave alone."""
        head, view = self._target, self._target.site.view
        chin = head.profile.of(view.points)[1] + UNDER_CHIN
        weights = vertex_areas(view.points, view.faces) * bell(
            length(view.points - chin), CHIN_RADIUS
        )
        keyed, points = view.points + found[head.site.vertices], head.points[part.vertices]
        matrix, shift = robust_similarity(view.points, keyed, weights)
        return (points - chin) @ matrix / length(matrix[0]) + chin @ matrix + shift - points

    def _protrusion(self, part: _Part, moves: Floats, found: Floats) -> float:
        """How far it would stand out through a chin that is thinner than the source's."""
        head, view = self._target, self._target.site.view
        if length(found[self._before_teeth] - moves[part.weights.argmax()]).max() < SLIGHT:
            return 0
        teeth = (head.points[part.vertices] + moves)[head.roles[part.vertices] == part.role]
        is_outer = (head.inside < 0.05) & (view.points[:, 2] > teeth[:, 2].max(initial=-1) - 0.5)
        faces = view.faces[is_outer[view.faces].all(axis=1)]
        heights = photograph(view.points + found[head.site.vertices], faces).height
        beyond = teeth[:, 2] + CLEARANCE - heights[pixels_of(teeth)]
        return float(beyond[beyond < LIP_THICKNESS].max(initial=0))


def _eye_center(points: Floats) -> Floats:
    """Of a ball, or well behind an iris that is flat."""
    middle, half = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points[:, 0]) / 2
    if np.ptp(points[:, 2]) < 0.75 * half:
        return middle - (0, 0, 2 * half)
    system = np.column_stack([2 * (points - middle), np.ones(len(points))])
    return middle + lstsq(system, length(points - middle) ** 2, rcond=None)[0][:3]
