"""What the second level says about one part of the target."""

from typing import NamedTuple

from ..arrays import Bools, Floats, Ints

FACE, LEFT_HAND, RIGHT_HAND = "face", "left hand", "right hand"


class Placed(NamedTuple):
    """Input vertices of the target, each on an input face of the source."""

    vertices: Ints
    triangle: Ints
    barycentric: Floats


class RegionFit(NamedTuple):
    name: str
    confidence: float | None  # None for a part that lacks what it would be judged by.
    vertices: Ints  # (c,) clean vertices of the target
    points: Floats  # (c, 3) where they belong, in the source's clean coordinates
    normals: Floats  # (c, 3) of the source there
    turn: Floats  # (3, 3) from the target to the source, for the part as a whole
    share: Floats  # (c,) the region's say in each, which gives way to the body's.
    is_part: Bools  # (c,) whether the confidence speaks for it
    exact: Placed | None = None  # Where closest points could not tell one sheet from another.

    def in_mirror(self) -> "RegionFit":
        """Under the name that it has on the target, if it was fitted on its mirror image."""
        other = {LEFT_HAND: RIGHT_HAND, RIGHT_HAND: LEFT_HAND}
        return self._replace(name=other.get(self.name, self.name))
