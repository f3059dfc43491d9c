"""The one list of hypotheses, and what its energies say about the first."""

from typing import TypeAlias

import numpy as np
from scipy.special import softmax

from ..arrays import Floats
from .hypothesis import SMALL_SCALE, Hypothesis

Ranking: TypeAlias = list[Hypothesis]  # Distinct maps: the registered by energy, then the rest.

SAME_MAP = 0.04  # The separation of maps that differ by a slide at most.


def ranked(hypotheses: list[Hypothesis]) -> Ranking:
    order = sorted(hypotheses, key=lambda each: each.energy if each.is_registered else np.inf)
    kept: Ranking = []
    for each in order:
        if all(better.separation(each) > SAME_MAP for better in kept):
            kept.append(each)
    return kept


def posterior(chosen: Hypothesis, ranking: Ranking) -> tuple[list[Hypothesis], Floats]:
    """The registered rivals of one hypothesis, and the probability of each. The rest is its own."""
    rivals = [each for each in ranking if each.is_registered and each is not chosen]
    sharpness = min(chosen.scale / SMALL_SCALE, 1)  # A small part has evidence on few patches.
    return rivals, softmax([-sharpness * each.energy for each in (chosen, *rivals)])[1:]
