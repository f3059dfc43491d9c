"""Shape keys that move a face and leave the rest of the body still."""

from functools import cached_property

import numpy as np

from ..anatomy.head import FACE, Head
from ..anatomy.roles import Role
from ..arrays import Bools, Floats, Ints, bell, length
from ..geometry.rotations import best_similarity
from ..geometry.triangles import corner_matrix, heaviest_corner, positions_in, vertex_areas
from .eyes_and_teeth import EyesAndTeeth
from .lids_and_lips import Eyeballs, shut, shut_shares
from .relaxing import Distortion, Relaxer

# In head coordinates. The first three are from the middle of the face.
FADE_FROM, FADE_TO, BEYOND_NECK = 2.2, 3.0, 4.5
FEATURES, FEATURE_RADIUS = np.array([[0.5, 0, 0.1], [-0.5, 0, 0.1], [0, -1.1, 0.2]]), 0.7
PARTED = 0.05
STILL = 0.15  # Of an expression's longest offset: the most that it has elsewhere.
SCALES = 0.4, 1.5  # Of a feature, beside the distance between the eyes.
DEEPER = 0.25  # A socket lets go of its lids where it is this much farther inside than the source.
OTHER_SIDE = {"left eye": "right eye", "right eye": "left eye", "mouth": "mouth"}


def is_expression(head: Head, offsets: Floats) -> bool:
    """Whether `offsets` (n, 3) of the input vertices move the face, and not the skull or body."""
    travel, distances = length(offsets)[head.mesh.input_vertex], head.from_face
    is_head = head.roles != Role.APART
    on_skull = travel[is_head & (distances > FADE_FROM) & (head.points[:, 1] > FACE[1])]
    on_body = travel[distances > BEYOND_NECK].max(initial=0)
    elsewhere = max(on_body, 2 * np.median(np.append(on_skull, 0)))
    return bool(elsewhere < STILL * travel[is_head & (distances < FADE_FROM)].max(initial=0))


def lacked_features(source: Head, target: Head | None, offsets: Floats) -> list[str]:
    """Which of "eyes" and "mouth" an expression opens or shuts, and the target does not have."""
    lacking = source.openings.keys() - (target.openings if target else ())
    if not lacking:
        return []
    on_skin = source.from_input(offsets[source.mesh.input_vertex[source.site.vertices]])
    changes = {name: np.diff(source.openings[name].rims(on_skin[:, 1]), axis=0) for name in lacking}
    worked = [name for name, change in changes.items() if np.abs(change).max() > PARTED]
    return sorted({name if name == "mouth" else "eyes" for name in worked})


class ExpressionCarrier:
    """Target input vertex i lies at `barycentric[i]` between the source's input `corners[i]`.

    All the work is in head coordinates, on the meshes as they were modeled.
    """

    def __init__(self, source: Head, target: Head, corners: Ints, barycentric: Floats) -> None:
        self.source, self.target, inputs = source, target, target.mesh.input_vertex
        self._corners, weights = source.mesh.vertex_of_input[corners[inputs]], barycentric[inputs]
        self._map = corner_matrix(self._corners, weights, len(source.points))
        self._places = self._map @ source.points
        self._under = source.roles[heaviest_corner(self._corners, weights)]
        views = source.site.view, target.site.view
        self._relaxers = [Relaxer(view.points, view.faces) for view in views]
        self._eyeballs = Eyeballs(target)
        self._parts = EyesAndTeeth(source, target, self._places, self._under, *self._frames)

    @property
    def is_movable(self) -> Bools:
        """(n_t,) the input vertices that some expression may move."""
        return (self._shares > 0)[self.target.mesh.vertex_of_input]

    def offsets(self, offsets: Floats) -> Floats:
        """(n_s, 3) to (n_t, 3), both for the input vertices."""
        source, target, skin = self.source, self.target, self.target.site.vertices
        given, (turn, scales) = source.from_input(offsets[source.mesh.input_vertex]), self._frames
        carried = self._map @ given
        mapped = carried @ turn * (scales * self._shares)[:, None]
        found = mapped.copy()
        found[skin] = self._on_skin(given[source.site.vertices], mapped[skin])
        riders = np.flatnonzero(target.roles == Role.RIDER)
        roots, has_counterpart = target.roots[riders], self._under[riders, None] != Role.SKIN
        found[riders] = found[roots] + has_counterpart * (mapped[riders] - mapped[roots])
        self._parts.move(carried, found)
        return target.to_input(found)[target.mesh.vertex_of_input]

    @cached_property
    def _frames(self) -> tuple[Floats, Floats]:
        """One turn (3, 3) for the whole face, and scales (m,) by each eye and by the mouth."""
        skin, view = self.target.site.vertices, self.target.site.view
        areas = vertex_areas(view.points, view.faces) * (self.target.inside < 0.2) + 1e-15
        near = np.exp(-np.square(length(self._places[:, None] - FEATURES) / FEATURE_RADIUS)) + 1e-9
        hand = np.array([-1 if self._is_mirrored else 1, 1, 1])
        whole, *features = (
            best_similarity(self._places[skin] * hand, view.points, areas * weights)[0]
            for weights in (near[skin].sum(axis=1), *near[skin].T)
        )
        scales = length(np.array(features)[:, 0]).clip(*SCALES)
        return hand[:, None] * whole / length(whole[0]), near @ scales / near.sum(axis=1)

    @cached_property
    def _is_mirrored(self) -> bool:
        is_face = self.target.from_face < 1
        return bool(self._places[is_face, 0] @ self.target.points[is_face, 0] < 0)

    @cached_property
    def _shares(self) -> Floats:
        """(m,) of the source's motion. Hair and glasses take none from its skin."""
        source, target = self.source, self.target
        fade = np.interp(target.from_face, (FADE_FROM, FADE_TO), (1, 0))
        fade = fade**2 * (3 - 2 * fade)
        is_alike = (self._under == Role.APART) & ~target.is_body & (target.from_face < BEYOND_NECK)
        shares = np.where(target.roles == Role.APART, is_alike, fade)
        depths, skin = np.zeros(len(source.points)), target.site.vertices
        depths[source.site.vertices] = source.inside
        shares[skin] *= bell((target.lid_marks[:, 1] - (self._map @ depths)[skin]).clip(0), DEEPER)
        return shares

    @cached_property
    def _skin_corners(self) -> Ints:
        """(s, 3) on the source's skin, or -1."""
        on_skin = positions_in(self.source.site.vertices, len(self.source.points))
        return on_skin[self._corners[self.target.site.vertices]]

    def _on_skin(self, given: Floats, offsets: Floats) -> Floats:
        source, target, (theirs, own) = self.source, self.target, self._relaxers
        strain, is_turned = theirs.distortion(given)
        allowed = Distortion(np.append(strain, 0), np.append(is_turned, False))
        offsets = own.relaxed(offsets, allowed.at(self._skin_corners))
        for name in target.openings:
            if other := source.openings.get(OTHER_SIDE[name] if self._is_mirrored else name):
                shares = shut_shares(other.rims(source.site.view.points), other.rims(given))
                if shares.max() > 0.01:
                    offsets = shut(target, name, offsets, shares[:: -1 if self._is_mirrored else 1])
        return self._eyeballs.cleared(offsets)
