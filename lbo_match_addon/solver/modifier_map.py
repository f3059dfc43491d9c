"""Between an object's own vertices and the mesh that its modifiers show."""

from functools import cached_property
from itertools import compress, product

import numpy as np

from ...core.arrays import Bools, Floats, Ints, dot, length
from ...core.geometry.closest import SurfaceLocator
from ...core.geometry.triangles import area_vectors, face_centers, interpolate
from .object_surface import Surface

# A mirrored copy has the same chart coordinates as its original. The pose tells them apart, and
# weighs little so that it does not pull where a subdivided surface shrinks away from its cage.
POSE_WEIGHT = 0.2
# Farther than this from each other, as a share of the object's size, two points are not the same.
REACH = 0.06
SIZE_SAMPLES = 5000


class ModifierMap:
    """Where no modifier changes the topology, every method is the identity."""

    def __init__(self, surface: Surface) -> None:
        self.surface = surface
        self.is_identity = surface.modified is None

    def to_own(self, values: Floats) -> Floats:
        """Values of the shown vertices, sampled at the own vertices."""
        return values if self.is_identity else interpolate(values, *self.placement)

    def shown_vertex(self, own: Ints) -> Ints:
        """The shown vertex that stands for each of a few own vertices."""
        if self.is_identity:
            return own
        return np.array([self._nearest_shown(vertex) for vertex in own], np.int64)

    def own_vertex(self, shown: Ints) -> Ints:
        """The own vertex that each of these shown vertices came from."""
        if self.is_identity:
            return shown
        triangle, barycentric = self.locate(self.surface.shown_chart[shown])
        return self.surface.own.faces[triangle, barycentric.argmax(axis=1)]

    def locate(self, chart_points: Floats) -> tuple[Ints, Floats]:
        """The own triangle and barycentric coordinates of points in the chart."""
        triangle, barycentric = self._own_locator.closest(chart_points)
        return self._giving_faces[triangle], barycentric

    def is_shown(self) -> Bools:
        """For each own vertex: no modifier has removed the surface around it."""
        chart = self.surface.own_chart
        return _is_near(chart, self.to_own(self.surface.shown_chart), chart)

    def is_original(self, shown: Ints) -> Bools:
        """For each of these shown vertices: it is on the own mesh, not on a copy or an addition."""
        if self.is_identity:
            return np.ones(len(shown), bool)
        own = self.surface.own
        triangle, barycentric = self.locate(self.surface.shown_chart[shown])
        placed = self.to_own(self.surface.shown.vertices)
        origins = interpolate(placed, own.faces[triangle], barycentric)
        return _is_near(origins, self.surface.shown.vertices[shown], own.vertices)

    def _nearest_shown(self, vertex: int) -> int:
        surface, shown = self.surface, self.surface.shown.vertices
        in_chart = surface.shown_chart - surface.own_chart[vertex]
        anchor = surface.own.vertices[vertex]
        for _ in range(2):  # The second round is free of the pull of a modifier that moves things.
            in_pose = POSE_WEIGHT * (shown - anchor)
            nearest = int((dot(in_chart, in_chart) + dot(in_pose, in_pose)).argmin())
            anchor = shown[nearest]
        return nearest

    @cached_property
    def mirror_sides(self) -> Bools:
        """(shown faces, mirrors): which of the mirrors have reflected each face.

        After an odd number, it runs backward in the chart. Its place decides among those images.
        """
        surface, shown, count = self.surface, self.surface.shown, len(self.surface.mirrors)
        if surface.modified_rest is None or count == 0:
            return np.zeros((len(shown.faces), count), bool)
        triangle, barycentric = self.locate(face_centers(surface.shown_chart, shown.faces))
        originals = area_vectors(surface.own_chart, surface.own.faces)[triangle]
        is_odd = dot(originals, area_vectors(surface.shown_chart, shown.faces)) < 0

        sides = np.array(list(product((False, True), repeat=count)))
        origins = interpolate(surface.own.vertices, surface.own.faces[triangle], barycentric)
        centers, misses = face_centers(shown.vertices, shown.faces), []
        for chosen in sides:
            images = origins
            for plane in compress(surface.mirrors, chosen):
                images = images - 2 * np.outer(images @ plane[:3] - plane[3], plane[:3])
            misses.append(np.where(is_odd == chosen.sum() % 2, length(images - centers), np.inf))
        return sides[np.argmin(misses, axis=0)]

    @cached_property
    def _giving_faces(self) -> Ints:
        faces, is_helper = self.surface.own.faces, self.surface.is_helper
        return (
            np.arange(len(faces)) if is_helper is None else np.flatnonzero(~is_helper[faces[:, 0]])
        )

    @cached_property
    def _own_locator(self) -> SurfaceLocator:
        return SurfaceLocator(self.surface.own_chart, self.surface.own.faces[self._giving_faces])

    @cached_property
    def placement(self) -> tuple[Ints, Floats]:
        """Each own vertex as corners and barycentric coordinates on the shown mesh."""
        if self.is_identity:
            corners = np.arange(len(self.surface.own.vertices), dtype=np.int64)[:, None].repeat(
                3, 1
            )
            return corners, np.tile([1.0, 0, 0], (len(corners), 1))
        surface, shown = self.surface, self.surface.shown
        locator = SurfaceLocator(surface.shown_chart, shown.faces, POSE_WEIGHT * shown.vertices)
        triangle, barycentric = locator.closest(
            surface.own_chart, POSE_WEIGHT * surface.own.vertices
        )
        return shown.faces[triangle], barycentric


def _is_near(points: Floats, others: Floats, whole: Floats) -> Bools:
    return np.linalg.norm(points - others, axis=1) <= REACH * size_of(whole)


def size_of(points: Floats) -> float:
    """The diagonal of a box around (n, 3) points, but for a few strays."""
    low, high = np.quantile(points[:: 1 + len(points) // SIZE_SAMPLES], [0.01, 0.99], axis=0)
    return float(np.linalg.norm(high - low))
