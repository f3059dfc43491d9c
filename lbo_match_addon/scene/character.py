"""A character: one or more meshes that are matched as one body."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Object
from numpy.typing import NDArray

# A mesh's elements in each of Blender's attribute domains.
ELEMENTS = {"POINT": "vertices", "EDGE": "edges", "CORNER": "loops", "FACE": "polygons"}
MOST_NAMES = 8  # In a message.


class Spot(NamedTuple):
    """A vertex, by its number in its own mesh."""

    mesh: Object
    vertex: int


@dataclass(frozen=True)
class Character:
    """The `root` names it, and holds its match: an armature, an empty, or its only member.

    A map numbers the vertices, triangles and faces of the `members` through, in their order.
    """

    root: Object
    members: tuple[Object, ...]

    @property
    def name(self) -> str:
        return self.root.name

    @property
    def is_one_mesh(self) -> bool:
        """It was chosen as a mesh, not as an armature or an empty."""
        return self.members == (self.root,)

    @property
    def vertex_count(self) -> int:
        return sum(self.counts())

    def counts(self, domain: str = "POINT") -> list[int]:
        return [len(getattr(member.data, ELEMENTS[domain])) for member in self.members]

    def spans(self, domain: str = "POINT") -> dict[Object, slice]:
        """Where each member's elements lie among all."""
        ends = pairwise(accumulate(self.counts(domain), initial=0))
        return {member: slice(*span) for member, span in zip(self.members, ends, strict=True)}

    def split(self, values: NDArray[Any]) -> Iterator[tuple[Object, NDArray[Any]]]:
        """Each member, with its rows of the (n, ...) vertex values."""
        return ((member, values[span]) for member, span in self.spans().items())

    def member_numbers(self, domain: str = "POINT") -> NDArray[np.int64]:
        """For each element, the place of its mesh among the members."""
        return np.repeat(np.arange(len(self.members), dtype=np.int64), self.counts(domain))

    def spot(self, vertex: int) -> Spot:
        member, span = next(each for each in self.spans().items() if vertex < each[1].stop)
        return Spot(member, int(vertex - span.start))

    def number(self, spot: Spot) -> int:
        return self.spans()[spot.mesh].start + spot.vertex

    @property
    def frame(self) -> Object:
        """The member that stands for the character's place."""
        return self.members[0]

    def joined(self, points: Sequence[NDArray[Any]]) -> NDArray[np.float64]:
        """(n, 3) in the space of `frame`, from each member's points in its own."""
        placed = [points[0]]
        for member, own in zip(self.members[1:], points[1:], strict=True):
            matrix = np.array(self.frame.matrix_world.inverted_safe() @ member.matrix_world).T
            placed.append(own @ matrix[:3, :3] + matrix[3, :3])
        return np.concatenate(placed)


def spot_pairs(source: Character, target: Character, pairs: Any) -> list[tuple[Spot, Spot]]:
    """From (source vertex, target vertex) pairs that are numbered as in a map."""
    return [(source.spot(first), target.spot(second)) for first, second in pairs]


def quoted(objects: Iterable[Object]) -> str:
    """Their names, for a message."""
    names = [f'"{obj.name}"' for obj in objects]
    more = f" and {len(names) - MOST_NAMES} more" if len(names) > MOST_NAMES else ""
    return ", ".join(names[:MOST_NAMES]) + more
