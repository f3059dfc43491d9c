"""What a body plan's table holds. As in Blender, Z is up, the front -Y, and the left +X."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from math import inf

import numpy as np

from ..arrays import Floats, length
from ..demo.capsules import Ball

Ranges = Mapping[str, tuple[float, float]]  # Of the measures in `autorig/measures.py`.


class Role(Enum):
    """What a chain of bones is for, which decides how it is placed, bound and moved."""

    SPINE = auto()
    NECK = auto()
    HEAD = auto()
    TAIL = auto()
    LEG = auto()
    ARM = auto()
    WING = auto()
    FIN = auto()
    COLLAR = auto()
    FINGER = auto()
    EXTRA = auto()


class Gait(Enum):
    WALK = "Walk"
    FLIGHT = "Flight"
    SWIM = "Swim"


@dataclass(frozen=True)
class Run:
    """`bones` that follow each other, between one more `balls`: joints, with their girths."""

    bones: tuple[str, ...]
    balls: tuple[Ball, ...]

    @property
    def joints(self) -> Floats:
        return np.array(self.balls, float)[:, :3]

    @property
    def lengths(self) -> Floats:
        return length(np.diff(self.joints, axis=0))


@dataclass(frozen=True, kw_only=True)
class Limb(Run):
    """The left one of a pair."""

    role: Role
    expected: Ranges
    missing: float = inf  # What it counts against the plan if a body has none.
    markers: Mapping[str, int] = field(default_factory=dict)  # The joint that each names.
    waist: int | None = None  # The joint at which it narrows: a wrist or an ankle.
    collar: str | None = None  # A bone that joins it to the spine.
    chord: tuple[float, ...] = ()  # For a wing or a fin: how far back it spreads at each joint.

    @property
    def is_needed(self) -> bool:
        return self.missing == inf


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The `spine` runs forward from the hips, on into `neck` and `head`, and the `tail` back.

    `limbs` are listed from the hindmost to the foremost. With `repeats`, the only one stands for
    any number of pairs, and `{}` in its names for their number from the front.
    """

    title: str
    gait: Gait
    spine: Run
    neck: Run
    head: Run
    tail: Run | None
    limbs: tuple[Limb, ...]
    expected: Ranges
    rarity: float = 0.0  # What counts against it from the start.
    repeats: int = 0  # How many pairs the template has.
    fins: tuple[tuple[Ball, ...], ...] = ()  # Unpaired ones, which have no bones.

    @property
    def is_upright(self) -> bool:
        _, forward, up = np.abs(self.spine.joints[-1] - self.spine.joints[0])
        return bool(up > forward)
