"""A head with its openings, its parts, and where each point of its skin lies among them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, bell, length
from ..geometry.graphs import components_within, nearest_seed, staggered_distances
from ..geometry.triangles import vertex_areas
from ..small_matrices import inv
from ..surface.cleaning import CleanMesh
from .face_search import FaceSite, face_at, find_face
from .front_view import HALF_HEIGHT, HALF_WIDTH, PIXEL, SkinPoints, pixels_of
from .openings import RIM_POINTS, Opening
from .roles import find_roles

# In head coordinates.
FACE, FACE_RADIUS = np.array([0, -0.6, 0.3]), 1.3
SIDE_WIDTH = 0.12  # Along the skin, from the corner of an opening to where one rim has it all.
SIDE_REACH = 0.22  # How far out from a rim its side is still told.
FADED = 3 * SIDE_REACH  # This and its width from a rim, an opening has no sides, even within.
LID_DEPTH = 0.12  # How far in from a rim the skin counts as half inside.
SEEN_WITHIN = 0.025
NOSE_FROM, NOSE_TO, CHIN_WITHIN = 0.25, 0.85, 1.0  # In distances from the eyes to the mouth.
USUAL_MOUTH = 1.1


@dataclass(frozen=True, eq=False)
class Head:
    mesh: CleanMesh  # As it was modeled.
    site: FaceSite

    @cached_property
    def points(self) -> Floats:
        """(m, 3) all the mesh's vertices, in head coordinates."""
        return (self.mesh.vertices - self.site.origin) @ self.site.matrix

    @cached_property
    def from_face(self) -> Floats:
        """(m,) the distance of each from the middle of the face."""
        return length(self.points - FACE)

    @property
    def is_body(self) -> Bools:
        """(m,) whether each is on the piece that has the face."""
        return self.mesh.piece == self.mesh.piece[self.site.vertices[0]]

    def located(self, points: Floats) -> Floats:
        """From the input's coordinates."""
        return (self.mesh.to_clean(points) - self.site.origin) @ self.site.matrix

    def placed(self, points: Floats) -> Floats:
        """In the input's coordinates."""
        return self.to_input(points) + self.site.origin * self.mesh.size + self.mesh.center

    def from_input(self, vectors: Floats) -> Floats:
        return vectors @ self.site.matrix / self.mesh.size

    def to_input(self, vectors: Floats) -> Floats:
        return vectors @ inv(self.site.matrix) * self.mesh.size

    @cached_property
    def _roles_and_roots(self) -> tuple[Ints, Ints]:
        return find_roles(self.mesh, self.site, self.points)

    @property
    def roles(self) -> Ints:
        """(m,) the `Role` of each vertex."""
        return self._roles_and_roots[0]

    @property
    def roots(self) -> Ints:
        """(m,) for a rider, the vertex of the skin that it moves with; otherwise itself."""
        return self._roles_and_roots[1]

    @property
    def openings(self) -> dict[str, Opening]:
        """Those that it has. Their corners index the skin, `site.vertices`."""
        left, right = self.site.eyes or (None, None)
        found = {"left eye": left, "right eye": right, "mouth": self.site.mouth}
        return {name: opening for name, opening in found.items() if opening}

    @cached_property
    def bridge(self) -> int:
        """The vertex between the eyes, which no expression moves far."""
        view = self.site.view
        between = view.positions[HALF_WIDTH, HALF_HEIGHT]
        return int(self.site.vertices[length(view.points - between).argmin()])

    @cached_property
    def profile(self) -> SkinPoints:
        """The tip of the nose, and the chin."""
        view, mouth = self.site.view, self.site.mouth
        lips = mouth.rims(view.points)[:, RIM_POINTS // 2, 1] if mouth else [-USUAL_MOUTH] * 2
        rows = np.flatnonzero(view.is_skin[HALF_WIDTH])
        y, z = (rows - HALF_HEIGHT) * PIXEL, view.positions[HALF_WIDTH, rows, 2]
        is_nose = (y < NOSE_FROM * lips[0]) & (y > NOSE_TO * lips[0])
        is_chin = (y < lips[1]) & (y > lips[1] + CHIN_WITHIN * lips[0])
        scores = np.where([is_nose, is_chin], [z, z - 0.8 * y], -np.inf)
        return view.at(np.full(2, HALF_WIDTH), rows[scores.argmax(axis=1)])

    @cached_property
    def marks(self) -> dict[str, Floats]:
        """For each opening, (s, 2) on the skin: the side, and how far inside it is.

        The side is 1 at the upper rim and -1 at the lower, and fades outward. Inside runs from 0
        at the rim toward 1.
        """
        view, is_outer = self.site.view, self._is_outer
        outer = np.flatnonzero(is_outer)
        depths = np.minimum(nearest_seed(view.graph, outer)[1], 10)
        hollow = components_within(view.edges, ~is_outer)
        back = np.bincount(hollow, vertex_areas(view.points, view.faces) * ~is_outer).argmax()
        found = {}
        for name, opening in self.openings.items():
            reach = FADED + float(np.ptp(opening.upper.of(view.points)[:, 0]))
            upper, lower = (self._distances(rim, reach) for rim in (opening.upper, opening.lower))
            nearer = np.minimum(upper, lower)
            is_inside = np.isin(hollow, hollow[~is_outer & (nearer < SIDE_WIDTH / 2)]) & ~is_outer
            # On a snout the lips reach the outline, and what they hide joins the back of the head.
            is_inside &= (hollow != back) | (nearer < depths + SIDE_REACH)
            side = np.tanh((lower.clip(max=reach) - upper.clip(max=reach)) / SIDE_WIDTH)
            side *= np.where(is_inside, 1, bell(nearer, SIDE_REACH))
            found[name] = np.column_stack([side, is_inside * depths / (depths + LID_DEPTH)])
        return found

    @cached_property
    def lid_marks(self) -> Floats:
        """(s, 2) those of both eyes together."""
        own = (marks for name, marks in self.marks.items() if name != "mouth")
        return sum(own, np.zeros((len(self.site.vertices), 2)))

    @cached_property
    def inside(self) -> Floats:
        """(s,) for the skin, the same for whichever opening it is in."""
        return sum((each[:, 1] for each in self.marks.values()), np.zeros(len(self.site.vertices)))

    @cached_property
    def _is_outer(self) -> Bools:
        """For the skin: whether it is seen from the front, and not through an opening."""
        view = self.site.view
        at = pixels_of(view.points)
        is_seen = view.is_skin[at] & (view.points[:, 2] > view.positions[..., 2][at] - SEEN_WITHIN)
        for opening in self.openings.values():
            is_seen &= ~opening.pixels[at]
        return is_seen

    def _distances(self, rim: SkinPoints, limit: float) -> Floats:
        """(s,) along the skin; infinite beyond the `limit`."""
        points = self.site.view.points
        gaps = length(points[rim.corners] - rim.of(points)[:, None]).ravel()
        order = np.argsort(gaps)
        seeds, first = np.unique(rim.corners.ravel()[order], return_index=True)
        return staggered_distances(self.site.view.graph, seeds, gaps[order][first], limit)


def find_head(mesh: CleanMesh) -> Head | None:
    """In a mesh as it was modeled."""
    site = find_face(mesh)
    return Head(mesh, site) if site else None


def head_at(mesh: CleanMesh, vertices: Ints, places: Floats) -> Head | None:
    """Where a map puts `vertices` (k,) on a face, at `places` (k, 3) in its head coordinates."""
    is_on_face = length(places - FACE) < FACE_RADIUS
    site = face_at(mesh, vertices[is_on_face], places[is_on_face])
    return Head(mesh, site) if site else None
