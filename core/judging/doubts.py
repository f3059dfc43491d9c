"""How far to trust a map, and the words for why not."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..shape.preparation import PreparedShape

TRUSTED = 0.5

# None may begin as the notes on repairs do, with "The source has" or "The target is".
UNLIKE = (
    "The meshes differ too much to be sure of the map. "
    "Check it, and add landmarks where it is wrong."
)
TIED = (
    "Another map fits about as well: the shape is symmetric or has too few features. "
    "Add a landmark or try the next candidate."
)
AMBIGUOUS_PART = (
    "The part fits another place about as well. Try the next candidate, or add a landmark."
)
PARTIAL = "Only {:.0%} of the {} has a counterpart on the {}."
OUTRANKED = "This is not the map that fits best. Check that it is the one you want."
UNMATCHED = (
    "Part of the {} has no counterpart on the {}, as when a limb is missing. "
    "The map is a guess there."
)
RECONNECTED = (
    "The meshes are connected differently, as when limbs are fused or cut apart. "
    "Check the map, and add landmarks where it is wrong."
)
DISPUTED = (
    "The paper's method disagrees with the default method, and may have swapped limbs or sides. "
    "Use the default method for a reliable map."
)
MIRRORED = (
    "One mesh was matched as the other's mirror image. "
    "They differ as a left hand does from a right one."
)
STRAY_LANDMARK = (
    "Landmark {} disagrees with an otherwise clear map. "
    "Check that it marks the same point, on the same side, of both meshes."
)


@dataclass(frozen=True, eq=False)
class Verdict:
    confidence: float
    local: Floats  # For each of the target's patches or vertices.
    warnings: list[str]

    @property
    def is_sound(self) -> bool:
        """Whether nothing speaks against the map but a tie with another of its kind."""
        return set(self.warnings) <= {TIED, AMBIGUOUS_PART}


def at_vertices(target: PreparedShape, verdict: Verdict) -> Verdict:
    """The verdict with `local` carried smoothly from the coarse patches to the input vertices."""
    shape = target.descriptors
    local = shape.fine.blurred(verdict.local[shape.coarse.of_vertex], 2)
    return replace(verdict, local=np.clip(target.at_input_vertices(local), 0, 1))
