"""Shape keys that move a face and leave the rest of the body still."""

from functools import cached_property

import numpy as np

from ..anatomy.head import FACE, Head
from ..anatomy.roles import EYEBALLS, IN_THE_MOUTH, Role
from ..arrays import Floats, Ints, bell, length
from ..geometry.rotations import best_similarity, transformed
from ..geometry.triangles import heaviest_corner, interpolate, positions_in, vertex_areas
from .lids_and_lips import Eyeballs, protrusion, shut, shut_shares
from .relaxing import Distortion, Relaxer
from .rigid_parts import RIGID, robust_similarity

# In head coordinates, from the middle of the face.
FADE_FROM, FADE_TO, BEYOND_NECK = 2.2, 3.0, 4.5
STILL = 0.15  # Of an expression's longest offset: the most that it has elsewhere.
FEATURES, FEATURE_RADIUS = np.array([[0.5, 0, 0.1], [-0.5, 0, 0.1], [0, -1.1, 0.2]]), 0.7
DEEPER = 0.25  # A socket lets go of its lids where it is this much farther inside than the source.
SLIGHT, TRIFLE = 0.05, 0.02
OTHER_SIDE = {"left eye": "right eye", "right eye": "left eye", "mouth": "mouth"}


def is_expression(head: Head, offsets: Floats) -> bool:
    """Whether `offsets` (n, 3) of the input vertices move the face, and not the skull or body."""
    travel, distances = length(offsets)[head.mesh.input_vertex], length(head.points - FACE)
    is_head = head.roles != Role.APART
    is_skull = is_head & (distances > FADE_FROM) & (head.points[:, 1] > FACE[1])
    elsewhere = max(
        travel[distances > BEYOND_NECK].max(initial=0),
        2 * np.median(np.append(travel[is_skull], 0)),
    )
    return bool(elsewhere < STILL * travel[is_head & (distances < FADE_FROM)].max(initial=0))


def worked_openings(head: Head, offsets: Floats) -> list[str]:
    """Those whose rims a key parts or brings together."""
    on_skin = head.from_input(offsets[head.mesh.input_vertex[head.site.vertices]])
    changes = {
        name: np.diff(each.rims(on_skin)[..., 1], axis=0) for name, each in head.openings.items()
    }
    return [name for name, change in changes.items() if np.abs(change).max() > SLIGHT]


class ExpressionCarrier:
    """Target input vertex i lies at `barycentric[i]` between the source's input `corners[i]`."""

    def __init__(self, source: Head, target: Head, corners: Ints, barycentric: Floats) -> None:
        self.source, self.target, inputs = source, target, target.mesh.input_vertex
        self._corners, self._weights = (
            source.mesh.vertex_of_input[corners[inputs]],
            barycentric[inputs],
        )
        self._places = self._carried(source.points)
        self._under = source.roles[heaviest_corner(self._corners, self._weights)]
        self._relaxers = [
            Relaxer(each.site.view.points, each.site.view.faces) for each in (source, target)
        ]
        self._eyeballs = Eyeballs(target)

    def offsets(self, offsets: Floats) -> Floats:
        """(n_s, 3) to (n_t, 3), both for the input vertices."""
        source, target, skin = self.source, self.target, self.target.site.vertices
        given = source.from_input(offsets[source.mesh.input_vertex])
        carried = self._carried(given)
        found = transformed(carried * self._shares[:, None], self._frames)
        mapped = found.copy()
        found[skin] = self._on_skin(given[source.site.vertices], found[skin])
        riders = np.flatnonzero(target.roles == Role.RIDER)
        roots, is_alone = target.roots[riders], (self._under[riders] == Role.SKIN)[:, None]
        found[riders] = found[roots] + ~is_alone * (mapped[riders] - mapped[roots])
        for roles in [Role.LEFT_EYE], [Role.RIGHT_EYE], IN_THE_MOUTH[:1], IN_THE_MOUTH[1:]:
            if len(part := np.flatnonzero(np.isin(target.roles, roles))):
                found[part] = self._rigid(part, roles[0], carried[part], found)
        teeth = target.roles == Role.LOWER_TEETH
        if teeth.any() and length(found[teeth]).max() > SLIGHT:
            beyond = protrusion(target, found[skin], target.points[teeth] + found[teeth])
            found[np.isin(target.roles, IN_THE_MOUTH[1:]), 2] -= beyond
        return target.to_input(found)[target.mesh.vertex_of_input]

    def _carried(self, values: Floats) -> Floats:
        return interpolate(values, self._corners, self._weights)

    @cached_property
    def _frames(self) -> Floats:
        """(m, 3, 3) one turn for the whole face, and a scale for each eye and for the mouth."""
        skin, view = self.target.site.vertices, self.target.site.view
        outside = self.target.inside < 0.2
        areas = vertex_areas(view.points, view.faces) * outside + 1e-15
        near = np.exp(-np.square(length(self._places[:, None] - FEATURES) / FEATURE_RADIUS)) + 1e-9
        hand = np.array([-1 if self._is_mirrored else 1, 1, 1])
        fits = [
            best_similarity(self._places[skin] * hand, view.points, areas * weights)[0]
            for weights in (near[skin].sum(axis=1), *near[skin].T)
        ]
        scales = np.array([length(matrix[0]) for matrix in fits]).clip(0.4, 1.5)
        turn = hand[:, None] * fits[0] / length(fits[0][0])
        return (near @ scales[1:] / near.sum(axis=1))[:, None, None] * turn

    @cached_property
    def _is_mirrored(self) -> bool:
        is_face = length(self.target.points - FACE) < 1
        return bool(self._places[is_face, 0] @ self.target.points[is_face, 0] < 0)

    @cached_property
    def _shares(self) -> Floats:
        """(m,) of the source's motion. Hair and glasses take none from its skin."""
        source, target = self.source, self.target
        fade = np.interp(length(target.points - FACE), (FADE_FROM, FADE_TO), (1, 0))
        shares = np.where(
            target.roles == Role.APART, self._under == Role.APART, fade**2 * (3 - 2 * fade)
        )
        depths = np.zeros(len(source.points))
        depths[source.site.vertices] = source.inside
        skin, in_sockets = target.site.vertices, target.inside
        if "mouth" in target.marks:
            in_sockets = in_sockets - target.marks["mouth"][:, 1]
        shares[skin] *= bell((in_sockets - self._carried(depths)[skin]).clip(0), DEEPER)
        return shares

    def _on_skin(self, given: Floats, offsets: Floats) -> Floats:
        source, target, (theirs, own) = self.source, self.target, self._relaxers
        worst = theirs.distortion(given)
        corners = positions_in(source.site.vertices, len(source.points))[self._corners]
        allowed = Distortion(*(np.append(each, each.dtype.type(0)) for each in worst))  # type: ignore[arg-type]
        allowed = allowed.at(corners[target.site.vertices])
        offsets = own.relaxed(offsets, allowed)
        for name in target.openings:
            if other := source.openings.get(OTHER_SIDE[name] if self._is_mirrored else name):
                shares = shut_shares(other.rims(source.site.view.points), other.rims(given))
                if shares.any():
                    offsets = shut(target, name, offsets, shares[:: -1 if self._is_mirrored else 1])
        return self._eyeballs.cleared(offsets)

    def _rigid(self, part: Ints, role: Role, carried: Floats, found: Floats) -> Floats:
        """One motion for an eye or a jaw, and what the source's own part does besides."""
        target, points, places = self.target, self.target.points[part], self._places[part]
        if (self._under[part] == Role.SKIN).mean() > 0.5:
            return self._by_skin(points, found) if role == Role.LOWER_TEETH else 0 * points
        is_near = bell(points[:, 2].max() - points[:, 2], np.ptp(points[:, 0]) / 2 + 1e-9)
        weights = is_near * ((target.roles[part] == role) + 1e-6)
        matrix, shift = robust_similarity(places, places + carried, weights)
        rest = places + carried - places @ matrix - shift
        missed, whole = (np.average(length(each), weights=is_near) for each in (rest, carried))
        rest *= missed > RIGID * whole + TRIFLE * length(found).max()
        pivot, theirs = (np.average(each, axis=0, weights=weights) for each in (points, places))
        if role in EYEBALLS:
            own = self.source.roles == np.bincount(self._under[part]).argmax()
            pivot, theirs = _eye_center(points), _eye_center(self.source.points[own])
        frame = self._frames[part].mean(axis=0)
        moved = (theirs + (points - pivot) @ np.linalg.inv(frame)) @ (matrix - np.eye(3)) + shift
        return (moved + rest) @ frame

    def _by_skin(self, points: Floats, found: Floats) -> Floats:
        """As the underside of the jaw goes, which the lips leave alone."""
        skin, view = self.target.site.vertices, self.target.site.view
        under_chin = self.target.profile.of(view.points)[1] - (0, 0, 0.3)
        weights = vertex_areas(view.points, view.faces) * bell(
            length(view.points - under_chin), 0.35
        )
        matrix, shift = robust_similarity(view.points, view.points + found[skin], weights)
        middle = np.average(view.points, axis=0, weights=weights)
        turn = matrix / length(matrix[0])
        return (points - middle) @ turn + middle @ matrix + shift - points


def _eye_center(points: Floats) -> Floats:
    """Of a ball, or well behind an iris that is flat."""
    middle, half = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points[:, 0]) / 2
    if np.ptp(points[:, 2]) < 0.75 * half:
        return middle - (0, 0, 2 * half)
    system = np.column_stack([2 * (points - middle), np.ones(len(points))])
    return middle + np.linalg.lstsq(system, length(points - middle) ** 2, rcond=None)[0][:3]
