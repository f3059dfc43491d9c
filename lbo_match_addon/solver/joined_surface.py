"""The surfaces of a character's meshes as one, with their elements numbered through."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import Mesh
from ...core.arrays import Bools, Floats, Ints
from .modifier_map import ModifierMap
from .object_surface import Surface

NOTABLE_SHARE = 0.1
SHARE_SAMPLES = 1000


@dataclass(frozen=True)
class JoinedSurface:
    name: str
    members: list[Surface]

    @cached_property
    def key(self) -> str:
        """Equal for surfaces that give the same prepared shape."""
        mesh = self.outward()
        digest = hashlib.sha256(mesh.vertices.tobytes())
        digest.update(mesh.faces.astype(np.int32).tobytes())
        return digest.hexdigest()

    def own(self) -> Mesh:
        return _joined([member.own for member in self.members])

    def shown(self) -> Mesh:
        return _joined([member.shown for member in self.members])

    def outward(self) -> Mesh:
        """The mesh that gets matched."""
        return _joined([member.outward() for member in self.members])

    def is_rewound(self) -> Bools:
        """For each face of `outward`: its corners are the reverse of Blender's."""
        counts = [len(member.shown.faces) for member in self.members]
        return np.repeat([member.is_mirrored for member in self.members], counts)


class JoinedModifierMap:
    """The methods of `ModifierMap` for a whole character. A point never leaves its member."""

    def __init__(self, surface: JoinedSurface) -> None:
        self.surface = surface
        self._maps = [ModifierMap(member) for member in surface.members]
        self.is_identity = all(each.is_identity for each in self._maps)
        self._own_starts = _starts([member.own.vertices for member in surface.members])
        self._shown_starts = _starts([member.shown.vertices for member in surface.members])
        self._face_starts = _starts([member.own.faces for member in surface.members])
        self.own_count, self.shown_count = int(self._own_starts[-1]), int(self._shown_starts[-1])

    def to_own(self, values: Floats) -> Floats:
        pieces = zip(self._maps, np.split(values, self._shown_starts[1:-1]), strict=True)
        return np.concatenate([each.to_own(piece) for each, piece in pieces])

    def to_shown(self, flags: Bools) -> Bools:
        """For each shown vertex, the flag of the own vertex that it came from."""
        return flags[self.own_vertex(np.arange(self.shown_count, dtype=np.int64))]

    def shown_vertex(self, own: Ints) -> Ints:
        local = self._ask(ModifierMap.shown_vertex, own, self._own_starts)
        return local + self._shown_starts[_member(own, self._own_starts)]

    def own_vertex(self, shown: Ints) -> Ints:
        local = self._ask(ModifierMap.own_vertex, shown, self._shown_starts)
        return local + self._own_starts[self.member_of_shown(shown)]

    def member_of_shown(self, shown: Ints) -> Ints:
        return _member(shown, self._shown_starts)

    def shown_chart(self) -> Floats:
        return np.concatenate([member.shown_chart for member in self.surface.members])

    def placement(self) -> tuple[Ints, Floats]:
        corners, weights = zip(*(each.placement for each in self._maps), strict=True)
        shifted = [each + start for each, start in zip(corners, self._shown_starts, strict=False)]
        return np.concatenate(shifted), np.concatenate(weights)

    def locate(self, chart_points: Floats, member: Ints) -> tuple[Ints, Floats]:
        triangle, barycentric = np.empty(len(member), np.int64), np.empty((len(member), 3))
        for index in np.unique(member):
            rows = member == index
            triangle[rows], barycentric[rows] = self._maps[index].locate(chart_points[rows])
        return triangle + self._face_starts[member], barycentric

    def is_shown(self) -> Bools:
        return np.concatenate([each.is_shown() for each in self._maps])

    def mirror_sides(self) -> Bools:
        sides = [each.mirror_sides for each in self._maps]
        most = max(each.shape[1] for each in sides)
        return np.vstack([np.pad(each, ((0, 0), (0, most - each.shape[1]))) for each in sides])

    def is_mirror_image(self) -> Bools:
        """For each shown face: a Mirror modifier has made it."""
        return np.logical_or.reduce(self.mirror_sides(), axis=1)

    def is_original(self, shown: Ints) -> Bools:
        return self._ask(ModifierMap.is_original, shown, self._shown_starts).astype(bool)

    def is_partly_copied(self, shown: Ints) -> bool:
        """A notable share of these shown vertices is on surface that only modifiers make."""
        sample = shown[:: max(1, len(shown) // SHARE_SAMPLES)]
        return bool(1 - self.is_original(sample).mean() >= NOTABLE_SHARE)

    def _ask(
        self, method: Callable[[ModifierMap, Ints], NDArray[Any]], vertices: Ints, starts: Ints
    ) -> Ints:
        """Each vertex's answer from the map of its member."""
        member, answers = _member(vertices, starts), np.empty(len(vertices), np.int64)
        for index in np.unique(member):
            rows = member == index
            answers[rows] = method(self._maps[index], vertices[rows] - starts[index])
        return answers


def _starts(arrays: Sequence[NDArray[Any]]) -> Ints:
    """Where each array starts once they are joined, and then their total length."""
    return np.cumsum([0, *map(len, arrays)], dtype=np.int64)


def _member(vertices: Ints, starts: Ints) -> Ints:
    return np.searchsorted(starts, vertices, side="right") - 1


def _joined(meshes: Sequence[Mesh]) -> Mesh:
    vertices = [mesh.vertices for mesh in meshes]
    faces = [mesh.faces + start for mesh, start in zip(meshes, _starts(vertices), strict=False)]
    return Mesh(np.concatenate(vertices), np.concatenate(faces))
