"""What the copy of a clip keys. A layer must leave alone all that its original does."""

from enum import Enum, auto
from typing import NamedTuple

from ..arrays import Bools
from .limb_joints import Limb


class Use(Enum):
    ALONE = auto()
    LAYER = auto()  # It replaces some channels of what lies under it.
    DIFFERENCE = auto()  # It is combined with that.


class Keyed(NamedTuple):
    """The `channels` (b, 3) of the source that a clip keys, and whether it `moves` the object."""

    channels: Bools
    moves: bool
    use: Use

    def is_whole(self, limbs: list[Limb], bones: list[int]) -> bool:
        """It poses all `limbs`, whose nodes are those `bones`. What it leaves at the source's rest
        is then meant to be so."""
        turned = self.channels[bones]
        return self.use is Use.ALONE and all(turned[limb.joints].any() for limb in limbs)


class Scope(NamedTuple):
    """The channels (b, 3) of the target that `may` get keys, and that `must` even at rest."""

    may: Bools
    must: Bools
