"""Which of the maps on offer to take: closest points as the meshes stand, or one of a search."""

from typing import NamedTuple, TypeAlias

from ..arrays import Floats
from ..progress import Progress
from ..registration.shape_pair import ShapePair
from ..search.confidence import TRUSTED, confidence
from ..search.hypothesis import Hypothesis
from ..search.loop import completed, search
from ..search.ranking import SMALL_SCALE, Ranking
from . import overlap
from .stray_landmarks import with_landmarks_checked
from .verdict import Verdict, judge
from .worn import Worn, find_worn


class AsWorn(NamedTuple):
    """Closest points, for a garment on a body."""

    is_guessed: bool = False


class InPlace(NamedTuple):
    """Closest points, for surfaces that lie on each other."""

    gaps: Floats  # From each coarse patch of the target to the source.


class Searched(NamedTuple):
    pair: ShapePair  # In a mirror, if the hypothesis is.
    hypothesis: Hypothesis
    verdict: Verdict


Route: TypeAlias = AsWorn | InPlace | Searched


class MapChoice(NamedTuple):
    route: Route
    rank: int
    offered: int  # How many maps there are to choose from.


def choose_map(pair: ShapePair, rank: int, progress: Progress) -> MapChoice:
    """The map of `rank`, which wraps around. Closest points come first where the meshes overlap."""
    placement, is_sure = _placement(pair)
    if placement and is_sure and rank == 0:  # The search waits until its map is asked for.
        return MapChoice(placement, 0, 2)
    ranking = search(pair, progress)
    offered: list[AsWorn | InPlace | Hypothesis] = list(ranking)
    if placement and (is_sure or _allows(ranking, placement)):
        others = [each for each in ranking if each.one_way or not overlap.stays_in_place(each)]
        offered = [placement, *others]
    rank %= len(offered)
    if isinstance(taken := offered[rank], Hypothesis):
        return MapChoice(_judged(pair, taken, progress, may_mirror=True), rank, len(offered))
    return MapChoice(taken, rank, len(offered))


def choose_other_side(pair: ShapePair, rank: int, progress: Progress) -> MapChoice:
    """The same among the maps that have the other handedness than the best without landmarks."""
    is_placed = _placement(pair.unpinned)[1]
    if is_placed or not search(pair.unpinned, progress.between(0, 0.5))[0].is_mirrored:
        pair = pair.in_mirror()
    return choose_unmirrored(pair, rank, progress.between(0.5, 1))


def choose_unmirrored(pair: ShapePair, rank: int, progress: Progress) -> MapChoice:
    """Among the searched maps that keep the pair's handedness, however the meshes stand."""
    ranking = search(pair, progress, may_mirror=False)
    rank %= len(ranking)
    return MapChoice(_judged(pair, ranking[rank], progress, may_mirror=False), rank, len(ranking))


def _placement(pair: ShapePair) -> tuple[AsWorn | InPlace | None, bool]:
    """What the way the meshes stand suggests, and whether that is beyond doubt."""
    worn = find_worn(pair)
    if worn == Worn.SURELY:
        return AsWorn(), True
    gaps = overlap.surface_gaps(pair.source, pair.target)
    is_pinned_in_place = overlap.pins_in_place(pair.source, pair.target, pair.pins)
    is_on, is_near = (
        is_pinned_in_place and any(overlap.lies_on(each, limits) for each in gaps)
        for limits in (overlap.TIGHT, overlap.LOOSE)
    )
    if worn and not is_on:
        return AsWorn(is_guessed=worn == Worn.PERHAPS), False
    return InPlace(gaps[1]) if is_near else None, is_on


def _allows(ranking: Ranking, placement: AsWorn | InPlace) -> bool:
    """Whether the search trusts nothing, or only a part that lies where it stands.

    A tie between two ways to map a whole body is no reason to take it for a hat.
    """
    best, is_guess = ranking[0], isinstance(placement, AsWorn) and placement.is_guessed
    rivals = [] if is_guess and best.scale > SMALL_SCALE else ranking
    return confidence(best, rivals) < TRUSTED or bool(best.one_way and overlap.stays_in_place(best))


def _judged(
    pair: ShapePair, proposal: Hypothesis, progress: Progress, *, may_mirror: bool
) -> Searched:
    """One entry of the search's list, against all the others."""
    chosen, ranking = completed(pair, proposal), search(pair, progress, may_mirror=may_mirror)
    verdict = judge(
        chosen, [each for each in ranking if each is not proposal], is_first=proposal is ranking[0]
    )
    if pair.pins:
        unpinned = search(pair.unpinned, progress, may_mirror=may_mirror)
        verdict = with_landmarks_checked(pair, chosen, verdict, unpinned)
    return Searched(pair.in_mirror() if chosen.is_mirrored else pair, chosen, verdict)
