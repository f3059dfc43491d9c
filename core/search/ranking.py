"""The one list of hypotheses, and what its energies say about the first."""

from typing import TypeAlias

import numpy as np
from scipy.special import softmax

from ..arrays import Floats
from ..registration.pairing import ELSEWHERE
from .hypothesis import Hypothesis

# Distinct maps: the safest, then the other registered ones by energy, then the rest.
Ranking: TypeAlias = list[Hypothesis]

SMALL_SCALE = 0.5  # A smaller part has evidence on so few patches that its energies say less.
VOTING_TEMPERATURE = 1.5  # In energy. Above 1, maps a little behind the best still have a vote.
LEAST_VOTE = 0.02
SAME_MAP = 0.04  # The separation of maps that differ by a slide at most.


def ranked(hypotheses: list[Hypothesis]) -> Ranking:
    order = sorted(hypotheses, key=lambda each: each.energy if each.is_registered else np.inf)
    if registered := [each for each in order if each.is_registered]:
        order.insert(0, _least_risk(registered))
    kept: Ranking = []
    for each in order:
        if all(better.separation(each) > SAME_MAP for better in kept):
            kept.append(each)
    return kept


def _least_risk(order: list[Hypothesis]) -> Hypothesis:
    """The best of those that are like the map with the least expected error.

    In a close call, three maps that differ by a pair of legs outvote one that is head for tail.
    """
    votes = softmax(
        [-(each.energy + each.stance.preference) / VOTING_TEMPERATURE for each in order]
    )
    separations = np.array([[one.separation(other) for other in order] for one in order])
    # Else a hopeless whole map, which hardly differs from any tiny part, would be the safest.
    safest = np.where(votes > LEAST_VOTE, np.minimum(separations, 1) @ votes, np.inf).argmin()
    return order[int((separations[safest] < ELSEWHERE).argmax())]


def posterior(chosen: Hypothesis, ranking: Ranking) -> tuple[list[Hypothesis], Floats]:
    """The registered rivals of one hypothesis, and the probability of each. The rest is its own."""
    rivals = [each for each in ranking if each.is_registered and each is not chosen]
    sharpness = min(chosen.scale / SMALL_SCALE, 1)
    return rivals, softmax([-sharpness * each.energy for each in (chosen, *rivals)])[1:]
