"""Which of the maps on offer to take: closest points, a drape, or a whole-body candidate."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ..arrays import Floats
from ..fitting.shape_pair import ShapePair
from ..guessing.candidate import Candidate
from ..progress import Progress
from . import overlap
from .confidence import judge_first
from .doubts import TRUSTED
from .scan_findings import Findings, ScanFindings
from .searching import find_candidates, search
from .worn import Worn, find_worn


class AsWorn(NamedTuple):
    """Closest points, for a garment on a body."""

    is_guessed: bool = False


class InPlace(NamedTuple):
    """Closest points, for surfaces that lie on each other."""

    gaps: Floats  # From each coarse patch of the target to the source.


class AsScan(NamedTuple):
    findings: ScanFindings
    rank: int


class AsWhole(NamedTuple):
    ranked: list[Candidate]  # The chosen one, then its rivals.


Route: TypeAlias = AsWorn | InPlace | AsScan | AsWhole


@dataclass(frozen=True, eq=False)
class MapChoice:
    route: Route
    rank: int
    count: int  # Of the maps on offer.


def choose_map(pair: ShapePair, rank: int, progress: Progress, *, use_placement: bool) -> MapChoice:
    """The map of `rank`, which wraps around. Closest points come first where the meshes overlap."""
    worn = find_worn(pair) if use_placement else Worn.NO
    if worn == Worn.SURELY and rank == 0:  # The search waits until its map is asked for.
        return MapChoice(AsWorn(), 0, 2)
    gaps = overlap.surface_gaps(pair.source, pair.target)
    is_pinned_in_place = overlap.pins_in_place(pair.source, pair.target, pair.pins)
    is_on, is_near = (
        use_placement and is_pinned_in_place and any(overlap.lies_on(g, limits) for g in gaps)
        for limits in (overlap.TIGHT, overlap.LOOSE)
    )
    if is_on and rank == 0:
        return MapChoice(InPlace(gaps[1]), 0, 2)
    found = (find_candidates if worn == Worn.SURELY or is_on else search)(pair, progress)
    offered: list[Route] = []
    if worn == Worn.SURELY or (worn and _allows_placement(pair, found)):
        offered.append(AsWorn(is_guessed=worn == Worn.PERHAPS))
    elif is_on or (is_near and _allows_placement(pair, found)):
        offered.append(InPlace(gaps[1]))
    if isinstance(found, ScanFindings):
        offered += [AsScan(found, index) for index in range(len(found.candidates))]
    else:
        offered += [
            AsWhole([each, *(rival for rival in found if rival is not each)])
            for each in found
            if not (offered and overlap.stays_in_place(pair.source, pair.target, each.fit))
        ]
    return MapChoice(offered[rank % len(offered)], rank % len(offered), len(offered))


def _allows_placement(pair: ShapePair, found: Findings) -> bool:
    """Whether the search trusts nothing, or only a drape that says what the placement does."""
    if isinstance(found, ScanFindings):
        return not found.is_trusted or overlap.drapes_in_place(found.best)
    return judge_first(pair, found).confidence < TRUSTED
