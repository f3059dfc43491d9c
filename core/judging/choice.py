"""Which of the maps on offer to take: closest points, or one of the candidates."""

from dataclasses import dataclass

from ..arrays import Floats
from ..fitting.shape_pair import ShapePair
from ..guessing.candidate import Candidate
from . import overlap
from .confidence import judge_first
from .doubts import TRUSTED
from .worn import Worn


@dataclass(frozen=True, eq=False)
class MapChoice:
    candidate: Candidate | None  # None stands for closest points, as the meshes lie.
    rivals: list[Candidate]
    rank: int
    count: int  # Of the maps on offer.
    gaps: tuple[Floats, Floats]  # See `overlap.surface_gaps`.
    is_worn: bool = False  # The closest points are those of a garment on a body.


def choose_map(
    pair: ShapePair, candidates: list[Candidate], rank: int, worn: Worn, *, use_placement: bool
) -> MapChoice:
    """The map of `rank`, which wraps around. Closest points come first where the meshes overlap."""
    gaps = overlap.surface_gaps(pair.source, pair.target)
    offered: list[Candidate | None] = list(candidates)
    is_worn = worn == Worn.SURELY or (
        worn == Worn.LIKELY and judge_first(pair, candidates).confidence < TRUSTED
    )
    if is_worn or (use_placement and _is_in_place(pair, gaps, candidates)):
        offered = [None]
        offered += [
            c for c in candidates if not overlap.stays_in_place(pair.source, pair.target, c.fit)
        ]
    rank %= len(offered)
    rivals = [other for other in candidates if other is not offered[rank]]
    return MapChoice(offered[rank], rivals, rank, len(offered), gaps, is_worn and rank == 0)


def _is_in_place(pair: ShapePair, gaps: tuple[Floats, Floats], candidates: list[Candidate]) -> bool:
    """Whether the present placement is the answer, and the landmarks agree."""
    if not overlap.pins_in_place(pair.source, pair.target, pair.pins):
        return False
    if any(overlap.lies_on(distances, overlap.TIGHT) for distances in gaps):
        return True
    roughly = any(overlap.lies_on(distances, overlap.LOOSE) for distances in gaps)
    return roughly and judge_first(pair, candidates).confidence < TRUSTED
