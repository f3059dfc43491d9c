"""A scan and the model that is laid over it. Either may be the source."""

from dataclasses import dataclass
from functools import cached_property

from ..registration.deformation_graph import GraphICP
from ..registration.pins import Pins
from ..registration.shape_pair import ShapePair
from ..shape.descriptors import Descriptors
from ..shape.limbs import Limb, find_limbs
from ..shape.preparation import PreparedShape
from .damage import Damage, find_damage


@dataclass(frozen=True, eq=False)
class ScanPair:
    """The model is whole, and connected as a body should be. The scan need be neither.

    A fit moves the model, so in `pins` and in pairings it stands for the target.
    """

    model: PreparedShape
    scan: PreparedShape
    pins: Pins
    scan_is_target: bool

    @staticmethod
    def of(pair: ShapePair, scan_is_target: bool) -> "ScanPair":
        if scan_is_target:
            return ScanPair(pair.source, pair.target, pair.pins.swapped(), True)
        return ScanPair(pair.target, pair.source, pair.pins, False)

    @property
    def descriptors(self) -> tuple[Descriptors, Descriptors]:
        """The model's, then the scan's."""
        return self.model.descriptors, self.scan.descriptors

    @property
    def own_scale(self) -> float:
        """The scan's size on the model, if both objects are in the same units."""
        return self.scan.unit / self.model.unit

    @property
    def damage(self) -> Damage:
        return self.scan.memoized(find_damage)

    @cached_property
    def limbs(self) -> list[Limb]:
        return find_limbs(self.model.descriptors)

    @cached_property
    def graph_icp(self) -> GraphICP:
        """Without the pins, whose goals move with the scale."""
        return GraphICP(self.scan.descriptors, self.model.descriptors, Pins.none())
