"""The probability that a map is right."""

import numpy as np
from scipy.special import expit

from ..arrays import bell
from .coefficients import CONFIDENCE
from .hypothesis import Hypothesis
from .ranking import Ranking, posterior

TRUSTED = 0.5
OTHER_MAP = 0.1  # If one of two maps this far apart is right, the other has failed.
LEAST_RISK = 0.005


def confidence(chosen: Hypothesis, ranking: Ranking) -> float:
    """A logistic model, times the probability that no rival is right: a tie is never trusted."""
    known = chosen.features | {"lead": lead(chosen, ranking), "constant": 1.0}
    odds = sum(weight * known[name] for name, weight in CONFIDENCE.items())
    return float(expit(odds) * expit(known["lead"]))


def lead(chosen: Hypothesis, ranking: Ranking) -> float:
    """The log of its odds against the rivals that are other maps."""
    rivals, probabilities = posterior(chosen, ranking)
    separations = np.array([chosen.separation(each) for each in rivals])
    risk = probabilities @ (1 - bell(separations, OTHER_MAP))
    return float(np.log((1 - risk + LEAST_RISK) / (risk + LEAST_RISK)))
