"""Two shapes and their landmarks: what every stage of a match works on."""

from dataclasses import dataclass, field
from functools import cached_property

from ..arrays import Ints
from ..memory import Memoizing
from ..shape.descriptors import Descriptors
from ..shape.mirror_image import mirror_image
from ..shape.preparation import PreparedShape
from .deformation_graph import GraphICP
from .pins import Pins, pinned


@dataclass(frozen=True, eq=False)
class ShapePair(Memoizing):
    """It remembers what has been found for it, so that a correction need not look again."""

    source: PreparedShape
    target: PreparedShape
    pins: Pins = field(default_factory=Pins.none)
    _unpinned: "ShapePair | None" = None

    @property
    def descriptors(self) -> tuple[Descriptors, Descriptors]:
        """The source's, then the target's."""
        return self.source.descriptors, self.target.descriptors

    @cached_property
    def graph_icp(self) -> GraphICP:
        """One icp serves all candidates, since setting it up takes as long as a step."""
        return GraphICP(*self.descriptors, self.pins)

    @property
    def unpinned(self) -> "ShapePair":
        """The pair that this one came from by `with_landmarks`, if any."""
        return self._unpinned or self

    def with_landmarks(self, landmarks: Ints) -> "ShapePair":
        """For checked `landmarks` (k, 2), in place of any that it has."""
        if len(landmarks) == 0:
            return self.unpinned
        pins = pinned(self.source, self.target, landmarks)
        return ShapePair(self.source, self.target, pins, self.unpinned)

    def in_mirror(self) -> "ShapePair":
        """With the target's mirror image, and the same landmarks."""
        return self.memoized(_in_mirror)


def _in_mirror(pair: ShapePair) -> ShapePair:
    if pair.unpinned is pair:
        return ShapePair(pair.source, mirror_image(pair.target))
    return pair.unpinned.in_mirror().with_landmarks(pair.pins.inputs)
