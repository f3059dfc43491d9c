"""What the search without landmarks found, registered again to meet them."""

from dataclasses import replace

from ...initialization.from_landmarks import landmark_guesses
from ...initialization.sources import guess_pairings
from ...progress import Progress
from ...registration.pairing import ELSEWHERE
from ...registration.shape_pair import ShapePair
from ...scans.one_way_fit import APART
from ...scans.scan_search import final_fit
from ..hypothesis import Hypothesis
from ..priors import landmark_prior
from ..ranking import Ranking
from .isometric import rigidly_from
from .non_isometric import affinely_from
from .partial import as_hypothesis

CONTENDERS, CONTENTION = 3, 2.0  # In energy.
UNREGISTERED_LAG = 3.0  # About how far behind the best a proposal was that did not contend.
WITHIN_REACH = APART / 2  # A one-way fit that passes this near a landmark can be drawn to it.


def from_unpinned(pair: ShapePair, earlier: Ranking, progress: Progress) -> list[Hypothesis]:
    """Of the same kind as the best of `earlier`. It is empty if none of that kind can be used."""
    best = earlier[0]
    if best.one_way:
        return _one_way(pair, earlier)
    alike = [each for each in earlier if not each.one_way and each.is_mirrored == best.is_mirrored]
    found = _two_way(pair.in_mirror() if best.is_mirrored else pair, alike, progress)
    return [replace(each, is_mirrored=best.is_mirrored) for each in found]


def _two_way(pair: ShapePair, earlier: Ranking, progress: Progress) -> list[Hypothesis]:
    is_rigid, least = earlier[0].fit.growth is None, earlier[0].energy
    priors = {each: landmark_prior(pair, each.pairing, is_rigid=is_rigid) for each in earlier}
    lags = {
        each: each.energy - least if each.is_registered else UNREGISTERED_LAG for each in earlier
    }
    costs = {each: lags[each] + priors[each] for each in earlier}
    order = sorted(earlier, key=costs.__getitem__)
    close = [each for each in order[:CONTENDERS] if costs[each] < costs[order[0]] + CONTENTION]
    starts = [each.pairing for each in close]
    if (
        pair.pins.misses(*pair.descriptors, starts[0]).max() > ELSEWHERE
        or lags[close[0]] > CONTENTION
    ):
        starts += guess_pairings(pair, [landmark_guesses], progress.between(0, 0.3))
    found = (rigidly_from if is_rigid else affinely_from)(pair, starts, progress.between(0.3, 1))
    return found + [
        replace(each, penalty=priors[each], is_registered=False, misfit=None)
        for each in order[len(close) :]
    ]


def _one_way(pair: ShapePair, earlier: Ranking) -> list[Hypothesis]:
    fits = [each.one_way.with_pins(pair) for each in earlier if each.one_way and each.is_registered]
    is_near = [fit.misses.max() < WITHIN_REACH * fit.registration.scale for fit in fits]
    near = [fit for fit, is_kept in zip(fits, is_near, strict=True) if is_kept and is_near[0]]
    return [as_hypothesis(pair, final_fit(fit), is_registered=True) for fit in near]
