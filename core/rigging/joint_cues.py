"""What is known of where the joints belong: each piece of it a place, and how uncertain that is."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints


class Cue(NamedTuple):
    """`places` (k, 3) for some of the armature's `points` (k,), with `doubts` (k,) as distances."""

    points: Ints
    places: Floats
    doubts: Floats

    @staticmethod
    def by_trust(points: Ints, places: Floats, trust: Floats, others: Floats) -> "Cue":
        """One that gets that share (k,) of the say, against cues with the doubts `others` (p,)."""
        trust = trust.clip(1e-12, 1 - 1e-4)
        return Cue(points, places, np.minimum(others[points], 1e100) * np.sqrt((1 - trust) / trust))


def joint_doubts(cues: Sequence[Cue], count: int) -> Floats:
    """(count,) for each of the armature's points, of all the `cues` together."""
    precisions = sum(np.bincount(cue.points, cue.doubts**-2.0, count) for cue in cues)
    return np.maximum(precisions, 1e-300) ** -0.5


class Guidance(NamedTuple):
    """A second opinion on the heads of some `bones` (k,) of a `BodyTree`, and on the weights.

    It has their `places` (k, 3), and sparse (n, parts) `shares` of the target's vertices, with
    the `part_of_bone` (s,). Its `say` against the map is from 0 to 1.
    """

    bones: Ints
    places: Floats
    shares: sparse.csr_array
    part_of_bone: Ints
    say: float
