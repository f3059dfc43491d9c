"""Two shapes and their landmarks: what every stage of a match works on."""

from dataclasses import dataclass
from functools import cached_property

from ..shape.descriptors import Descriptors
from ..shape.preparation import PreparedShape
from .pins import Pins
from .plates import PlateFitter


@dataclass(frozen=True, eq=False)
class ShapePair:
    source: PreparedShape
    target: PreparedShape
    pins: Pins

    @property
    def descriptors(self) -> tuple[Descriptors, Descriptors]:
        """The source's, then the target's."""
        return self.source.descriptors, self.target.descriptors

    @cached_property
    def plates(self) -> PlateFitter:
        """One fitter serves all candidates, since setting it up takes as long as a step."""
        return PlateFitter(*self.descriptors, self.pins)
