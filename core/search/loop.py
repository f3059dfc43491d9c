"""The search: ask one generator after another, until the best hypothesis settles the matter."""

from collections.abc import Callable
from math import log
from typing import NamedTuple, TypeAlias

from ..progress import Progress
from ..registration.shape_pair import ShapePair
from ..scans.scan_search import refined
from .confidence import TRUSTED, confidence
from .damage_signs import find_opening, sides_joined_at_landmarks
from .generators.isometric import isometric
from .generators.mirrored import mirrored
from .generators.non_isometric import non_isometric
from .generators.partial import as_hypothesis, closed_scan, open_part
from .generators.pinned import from_unpinned
from .hypothesis import Hypothesis
from .ranking import Ranking, ranked
from .screening import registered

SURE, CERTAIN = 0.93, 0.97
LIMB_AMISS = 4.8  # A fused arm's normals are this much worse than the rest's, in a sure map too.

Generator: TypeAlias = Callable[[ShapePair, Ranking, Progress], list[Hypothesis]]


class Tier(NamedTuple):
    generate: Generator
    is_needless: Callable[[Ranking], bool]


def _is_sure(ranking: Ranking, enough: float) -> bool:
    return confidence(ranking[0], ranking) > enough


def _is_complete(ranking: Ranking) -> bool:
    """Small holes leave a whole map untorn."""
    return _is_sure(ranking, CERTAIN) and not ranking[0].is_torn


def _is_one_body(ranking: Ranking) -> bool:
    """Otherwise a map may look sure only because its rival has not been proposed yet."""
    best = ranking[0]
    return (best.is_untorn_isometry or best.one_way is not None) and _is_sure(ranking, SURE)


def _is_a_scan(ranking: Ranking) -> bool:
    """Confidence cannot rule out a mirror, since palm for back looks sure."""
    return all(each.one_way for each in ranking)


def _is_undamaged(ranking: Ranking) -> bool:
    """Rivals aside: a one-way fit would end a tie only by being fitted more closely."""
    features = ranking[0].features
    is_even = features["worst_normal_error"] - features["normal_error"] < log(LIMB_AMISS)
    return is_even and confidence(ranking[0], []) > SURE


# The cheap and likely ones first.
TIERS = (
    Tier(isometric, _is_complete),
    Tier(open_part, _is_complete),
    Tier(non_isometric, _is_one_body),
    Tier(mirrored, _is_a_scan),
    Tier(closed_scan, _is_undamaged),
)


def search(pair: ShapePair, progress: Progress, *, may_mirror: bool = True) -> Ranking:
    return pair.memoized(_search, may_mirror, progress=progress)


def completed(pair: ShapePair, proposal: Hypothesis) -> Hypothesis:
    """After its registration, which the search spares those that are far behind."""
    if proposal.is_registered:
        return proposal
    if proposal.one_way:
        return as_hypothesis(pair, refined(proposal.one_way), is_registered=True)
    return registered(pair.in_mirror() if proposal.is_mirrored else pair, proposal)


def _search(pair: ShapePair, may_mirror: bool, progress: Progress) -> Ranking:
    ranking: Ranking = []
    if pair.pins:  # A search without them is needed anyway, to check them, and is often enough.
        earlier = search(pair.unpinned, progress.between(0, 0.45), may_mirror=may_mirror)
        ranking = ranked(from_unpinned(pair, earlier, progress.between(0.45, 0.55)))
        if ranking and _answers_landmarks(pair, ranking, earlier):
            return ranking
        ranking, progress = [], progress.between(0.55, 1)
    found: list[Hypothesis] = []  # With repeats, since each has a vote.
    tiers = [tier for tier in tiers_for(pair) if may_mirror or tier.generate is not mirrored]
    for (generate, is_needless), share in zip(tiers, progress.shares(len(tiers)), strict=True):
        if not (ranking and is_needless(ranking)):
            found += generate(pair, ranking, share)
            ranking = ranked(found)
    return ranking


def tiers_for(pair: ShapePair) -> list[Tier]:
    """A shape with a wide opening is most likely a part."""
    opening = find_opening(pair)
    first = open_part if opening and opening.is_wide else isometric
    return sorted(TIERS, key=lambda tier: tier.generate is not first)


def _answers_landmarks(pair: ShapePair, ranking: Ranking, earlier: Ranking) -> bool:
    """Where a clear map fits badly with them, they are at fault, unless they tell of a join."""
    if sides_joined_at_landmarks(pair) and not ranking[0].one_way:
        return False
    return any(confidence(each[0], each) >= TRUSTED for each in (ranking, earlier))
