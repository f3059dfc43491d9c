"""Carrying shape keys, which must be turned and scaled, and must not tear the target."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..anatomy.head import Head, find_head, head_at
from ..arrays import Bools, Floats, Ints, length, shortened, weighted_median
from ..geometry.rotations import transformed
from ..geometry.triangles import interpolate, used_vertices, vertex_areas
from .contacts import keep_contacts
from .expressions import ExpressionCarrier, is_expression, lacked_features
from .filling import HarmonicFill
from .frames import local_similarities
from .polygons import PolygonMesh
from .relaxing import Distortion
from .rigid_parts import RigidParts

SAME_FACE = 1.0  # In head coordinates: how near the map puts one face to the other.
SOUND = 0.5  # Of an edge: the most by which the map may miss it.
LONGEST = 1.25  # An offset, beside the source's longest at the scale that most of the key has.


@dataclass(frozen=True, eq=False)
class KeyCarrier:
    """The map is that of a `Carrier`. Offsets are (n_s, 3) in, and (n_t, 3) out."""

    source: PolygonMesh
    target: PolygonMesh
    corners: Ints
    barycentric: Floats
    fill: HarmonicFill | None
    is_copy: bool
    is_in_place: bool  # The target is worn, and has not been moved away.

    def offsets(self, offsets: Floats) -> Floats:
        if self.is_expression(offsets) and self.face:
            return self.face.offsets(offsets)
        carried = interpolate(offsets, self.corners, self.barycentric)
        if self.is_in_place:  # A brow moves just as the skin does, whatever its own shape.
            return self._rigid_parts.moved(carried, self._filled(carried))
        turned = self._filled(self._capped(transformed(carried, self.similarities), carried))
        if not self.is_copy:
            turned = self._rigid_parts.moved(carried, self._relaxed(offsets, turned))
        return keep_contacts(self.target, self._points, carried, self.similarities, turned)

    def is_expression(self, offsets: Floats) -> bool:
        return self._head is not None and is_expression(self._head, offsets)

    def lacks(self, offsets: Floats) -> list[str]:
        """Which of "eyes" and "mouth" a key opens or shuts, and the target does not have."""
        if not (self._head and self.is_expression(offsets)):
            return []
        return lacked_features(self._head, self.face.target if self.face else None, offsets)

    def reached(self, offsets: Floats) -> Bools:
        """(n_t,) the vertices that a key may move."""
        is_moved = (length(offsets) > 0)[self.corners].max(axis=1)
        face = self.face if self.is_expression(offsets) else None
        return is_moved & face.is_movable if face else is_moved

    @cached_property
    def similarities(self) -> Floats:
        """(n_t, 3, 3) how the source's surface is turned and scaled to become the target's."""
        return local_similarities(self._points, self.target.vertices, self.target)

    @cached_property
    def face(self) -> ExpressionCarrier | None:
        """None unless the source has a face, and the map puts some of the target on it."""
        if (source := self._head) is None:
            return None
        mesh = self.target.modeled
        places, target = source.located(self._points[mesh.input_vertex]), find_head(mesh)
        if target is None or length(places[target.bridge]) > SAME_FACE:
            target = head_at(mesh, np.arange(len(places)), places)
        return ExpressionCarrier(source, target, self.corners, self.barycentric) if target else None

    @cached_property
    def _head(self) -> Head | None:
        """The source's. Neither a copy nor what is worn needs to know of it."""
        return None if self.is_copy or self.is_in_place else find_head(self.source.modeled)

    @cached_property
    def _points(self) -> Floats:
        return interpolate(self.source.vertices, self.corners, self.barycentric)

    @cached_property
    def _areas(self) -> Floats:
        """(n_t,) each vertex's share of the area. A collapse or a tear has little on one side."""
        sides = (
            vertex_areas(each, self.target.triangles)
            for each in (self._points, self.target.vertices)
        )
        return np.minimum(*(areas / (areas.sum() + 1e-300) for areas in sides))

    @cached_property
    def _is_sound(self) -> Bools:
        """(n_t,) where the map is nearly a similarity, and so distorts a key as the source does."""
        (tails, heads), vertices = self.target.edges.T, self.target.vertices
        sides = vertices[heads] - vertices[tails]
        mapped = transformed(self._points[heads] - self._points[tails], self.similarities[tails])
        is_off = length(mapped - sides) > SOUND * length(sides)
        return ~used_vertices(self.target.edges[is_off], len(vertices))

    @cached_property
    def _rigid_parts(self) -> RigidParts:
        under = self.source.piece_areas[self.corners[:, 0]]
        return RigidParts(self.target, self._points, under, is_in_place=self.is_in_place)

    def _filled(self, offsets: Floats) -> Floats:
        return self.fill(offsets) if self.fill else offsets

    def _capped(self, turned: Floats, carried: Floats) -> Floats:
        """Where a map crowds many vertices into one spot, the scale would make a spike of them."""
        travel = length(carried)
        if not (weights := self._areas * travel**2).any():
            return turned
        scale = weighted_median(length(turned) / np.maximum(travel, 1e-300), weights)
        return shortened(turned, LONGEST * scale * travel.max() + 1e-300)

    def _relaxed(self, given: Floats, offsets: Floats) -> Floats:
        own = self.source.relaxer.distortion(given).at(self.source.welded[self.corners])
        is_sound = self._is_sound
        allowed = Distortion(np.where(is_sound, np.inf, own.strain), own.is_turned | is_sound)
        relaxed = self.target.relaxer.relaxed(offsets, allowed)
        return offsets + (relaxed - offsets)[self.target.welded]
